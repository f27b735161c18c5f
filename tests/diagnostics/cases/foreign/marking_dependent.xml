<net netclass="eDSPN">
  <place id="up" initialMarking="2"/>
  <exponentialTransition id="fail" delay="90 / #up"/>
</net>
