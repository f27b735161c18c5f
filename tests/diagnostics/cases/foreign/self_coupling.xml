<SESwithSettings>
  <tree>
    <node name="plant" type="entity">
      <node name="parts" type="aspect">
        <node name="oven" type="entity"/>
        <cplg sourcenode="oven" sourceport="done" sinknode="oven" sinkport="next"/>
      </node>
    </node>
  </tree>
</SESwithSettings>
