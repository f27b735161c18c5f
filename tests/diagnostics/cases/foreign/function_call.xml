<SESwithSettings>
  <tree>
    <node name="plant" type="entity">
      <attr name="size" value="guess(2)" varfun="x"/>
    </node>
  </tree>
</SESwithSettings>
