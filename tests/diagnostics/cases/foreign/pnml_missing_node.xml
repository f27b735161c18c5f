<pnml>
  <net id="Shop">
    <place id="p" initialMarking="1"/>
    <arc source="p" target="t"/>
    <transition id="u"><rate><value>0.5</value></rate></transition>
  </net>
</pnml>
