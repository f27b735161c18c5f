<pnml>
  <net id="Shop">
    <place id="p" initialMarking="1"/>
    <arc source="p" target="t" type="reset"/>
    <transition id="t"><rate><value>0.5</value></rate></transition>
  </net>
</pnml>
