<SESwithSettings>
  <tree>
    <node name="plant" type="entity">
      <node name="parts" type="aspect">
        <node name="oven" type="entity"/>
        <cplg sourcenode="plant" sourceport="heat" sinknode="stove" sinkport="heat"/>
      </node>
    </node>
  </tree>
</SESwithSettings>
