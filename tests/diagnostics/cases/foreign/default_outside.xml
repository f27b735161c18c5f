<entity name="Plant">
  <var name="shifts" default="0" lower="1" upper="3"/>
</entity>
