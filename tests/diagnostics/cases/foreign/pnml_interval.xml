<pnml>
  <net id="Shop">
    <place id="p" initialMarking="1"/>
    <arc source="p" target="t"/>
    <transition id="t"><delay><interval><cn>1</cn><cn>3</cn></interval></delay></transition>
  </net>
</pnml>
