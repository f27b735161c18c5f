<pnml>
  <net id="Claim">
    <transition id="pay" rate="1" guard="sum &lt; 500"/>
  </net>
</pnml>
