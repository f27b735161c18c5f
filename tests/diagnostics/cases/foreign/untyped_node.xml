<SESwithSettings>
  <tree>
    <node name="plant" type="entity">
      <node name="parts" type="descriptive"/>
    </node>
  </tree>
</SESwithSettings>
