<?xml version="1.0" encoding="utf-8"?>
<coupled modelName="wash" xmlns="CoupledDevs">
  <Models>
    <Model><devs>gate</devs></Model>
    <Model><devs>brush</devs></Model>
  </Models>
  <inports><inport>car</inport></inports>
  <outports/>
  <EIC>
    <Coupling><SrcModel>wash</SrcModel><inport>car</inport><DestModel>gate</DestModel><inport>arrive</inport></Coupling>
  </EIC>
  <IC>
    <Coupling><SrcModel>gate</SrcModel><outport>pass</outport><DestModel>brush</DestModel><inport>car</inport></Coupling>
  </IC>
  <EOC/>
</coupled>
