<?xml version="1.0" encoding="utf-8"?>
<ses_mb xmlns:sesc="urn:sesc:extension" sesc:version="1">
  <ses>
    <composite esname="Plant" sesc:model-doc="Lathes, a finishing step and perhaps a truck. Nothing in it is random.">
      <sesc:argument name="budget" type="real" default="14"/>
      <aspect esname="PlantDec">
        <atomic esname="source" sesc:types="Order" sesc:arguments="rows = orders, time = due"/>
        <atomic esname="queue" sesc:types="Order"/>
        <atomic esname="route" sesc:types="Order" sesc:arguments="ways = lathe.count"/>
        <multiAspect esname="latheMasp">
          <atomic esname="lathe" sesc:types="Order" sesc:arguments="service = 1min, work = work"/>
        </multiAspect>
        <composite esname="finishing" sesc:model="Finishing">
          <aspect esname="by hand">
            <atomic esname="bench" sesc:types="Order" sesc:arguments="time = 4min"/>
          </aspect>
          <aspect esname="robot">
            <sesc:param name="minutes" type="real" in="1.0..=2.0 step 0.5" default="1.5"/>
            <atomic esname="arm" sesc:types="Order" sesc:arguments="time = minutes * 1min"/>
          </aspect>
        </composite>
        <atomic esname="packer"/>
        <specialization esname="haulage">
          <specializationentity esname="truck" sesc:when="lathe.count > 1" sesc:arguments="load = 1"/>
          <specializationentity esname="collected"/>
        </specialization>
      </aspect>
    </composite>
  </ses>
  <modelbase>
    <mb_aspect esname="PlantDec" classname="Plant" modelname="Plant"/>
    <mb_atomic esname="source" classname="TableSource" modelname="source"/>
    <mb_atomic esname="queue" classname="Queue" modelname="queue"/>
    <mb_atomic esname="route" classname="FirstFree" modelname="route"/>
    <mb_atomic esname="lathe" classname="Server" modelname="lathe"/>
    <mb_composite esname="finishing">
      <inports>
        <inport name="order" sesc:type="Order"/>
      </inports>
      <outports>
        <outport name="done" sesc:type="Order"/>
      </outports>
    </mb_composite>
    <mb_aspect esname="by hand" classname="Finishing" modelname="finishing"/>
    <mb_atomic esname="bench" classname="Delay" modelname="bench"/>
    <mb_aspect esname="robot" classname="Finishing" modelname="finishing"/>
    <mb_atomic esname="arm" classname="Delay" modelname="arm"/>
    <mb_atomic esname="packer" classname="Packer" modelname="packer">
      <inports>
        <inport name="order" sesc:type="Order"/>
      </inports>
      <outports>
        <outport name="packed"/>
      </outports>
    </mb_atomic>
    <mb_specialization esname="haulage"/>
    <mb_specializationentity esname="truck" classname="Truck" modelname="truck"/>
    <mb_specializationentity esname="collected" classname="NONE" modelname="collected"/>
    <sesc:source>
      use std::flow::{Delay, Queue, Server, TableSource};
      use std::routing::FirstFree;

      type Order = { number: int, due: real, minutes: real };

      const orders: list&lt;Order> = [
          Order { number: 1, due: 0.0, minutes: 4.0 },
          Order { number: 2, due: 1.0, minutes: 7.0 },
          Order { number: 3, due: 2.0, minutes: 2.0 },
          Order { number: 4, due: 6.0, minutes: 5.0 },
          Order { number: 5, due: 6.0, minutes: 1.0 },
          Order { number: 6, due: 11.0, minutes: 6.0 },
      ];

      fn due(order: Order) -> real { order.due * 1min }

      fn work(order: Order) -> real { order.minutes }
    </sesc:source>
    <sesc:class name="Packer" kind="atomic" doc="Counts what it is sent, and rests after every second one.">
      <sesc:source>
        var count: int = 0;
        stat late: tally;

        on order(o) {
            count += 1;
            late.record(now / 1min - o.due);
            if count % 2 == 0 { hold 30s; }
        }
        output { send packed; }
      </sesc:source>
    </sesc:class>
    <sesc:class name="Truck" kind="net">
      <sesc:argument name="load" type="int"/>
      <sesc:source>
        place boxes;
        place ready = 1;
        place away;
        transition leave: load * boxes + ready -> away immediate;
        transition `return`: away -> ready after 3min;
      </sesc:source>
    </sesc:class>
  </modelbase>
  <properties>
    <varNumberOfComponent esname="latheMasp" min="1" max="3"/>
    <var esname="lathe" name="cost" typ="internal" value="3"/>
    <var esname="bench" name="cost" typ="internal" value="1"/>
    <modelcouplings esname="by hand">
      <eic inport="order" component="bench" component_inport="input"/>
      <eoc component="bench" component_outport="output" outport="done"/>
    </modelcouplings>
    <var esname="arm" name="cost" typ="internal" value="6 / minutes" sesc:form="source"/>
    <modelcouplings esname="robot">
      <eic inport="order" component="arm" component_inport="input"/>
      <eoc component="arm" component_outport="output" outport="done"/>
    </modelcouplings>
    <var esname="truck" name="cost" typ="internal" value="1"/>
    <constraint name="too dear" typ="parameter" action="valid" condition="lteq" var_name1="total(cost)" var_name2="budget" sesc:form="source"/>
    <modelcouplings esname="PlantDec">
      <ic component1="source" component1_outport="output" component2="queue" component2_inport="input"/>
      <ic component1="queue" component1_outport="output" component2="route" component2_inport="input"/>
      <ic component1="route" component1_outport="output" component2="lathe" component2_inport="input" sesc:from-index="*" sesc:to-copy="*"/>
      <ic component1="lathe" component1_outport="output" component2="finishing" component2_inport="order" sesc:from-copy="*"/>
      <ic component1="finishing" component1_outport="done" component2="packer" component2_inport="order"/>
      <ic component1="packer" component1_outport="packed" component2="haulage" component2_inport="boxes"/>
    </modelcouplings>
  </properties>
  <sesc:source>
    experiment cheapest for Plant {
        measure late = packer.late.mean;
        measure minutes = end_time / 1min;
        minimize late + total(cost) / 3;
        require minutes &lt;= 25;
        search exhaustive;
    }
  </sesc:source>
</ses_mb>
