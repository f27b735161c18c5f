<ses_mb>
  <ses>
    <composite esname="Shop">
      <aspect esname="parts"><atomic esname="Saw"/><atomic esname="Drill"/></aspect>
    </composite>
  </ses>
  <modelbase>
    <mb_atomic esname="Saw" classname="Saw" modelname="Saw"><outports><outport name="board"/></outports></mb_atomic>
    <mb_atomic esname="Drill" classname="Drill" modelname="Drill"><inports><inport name="board"/></inports></mb_atomic>
  </modelbase>
  <properties>
    <modelcouplings esname="parts">
      <ic component1="Saw" component1_outport="board" component2="Drill" component2_inport="bord"/>
    </modelcouplings>
  </properties>
</ses_mb>
