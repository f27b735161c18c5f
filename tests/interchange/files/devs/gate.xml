<?xml version="1.0" encoding="utf-8"?>
<atomic modelName="gate" xmlns="AtomicDevs">
  <inports><inport>arrive</inport></inports>
  <outports><outport>pass</outport><outport>alarm</outport></outports>
</atomic>
