<pnml>
  <net id="Shop">
    <place id="p" initialMarking="1"/>
    <arc source="p" target="t"/>
    <transition id="t"/>
  </net>
</pnml>
