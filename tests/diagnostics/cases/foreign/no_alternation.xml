<entity name="Plant">
  <entity name="Oven"/>
</entity>
