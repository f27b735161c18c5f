<?xml version="1.0" encoding="utf-8"?>
<ses_mb>
  <ses>
    <composite esname="Plant">
      <aspect esname="PlantDec">
        <atomic esname="source"/>
        <atomic esname="queue"/>
        <composite esname="route">
          <aspect esname="FirstFreeDec">
            <atomic esname="router"/>
          </aspect>
        </composite>
        <multiAspect esname="latheMasp">
          <atomic esname="lathe"/>
        </multiAspect>
        <composite esname="finishing">
          <aspect esname="by hand">
            <atomic esname="bench"/>
          </aspect>
          <aspect esname="robot">
            <atomic esname="arm"/>
          </aspect>
        </composite>
        <atomic esname="packer"/>
        <specialization esname="haulage">
          <specializationentity esname="truck"/>
          <specializationentity esname="collected"/>
        </specialization>
      </aspect>
    </composite>
  </ses>
  <modelbase>
    <mb_aspect esname="PlantDec" classname="Plant" modelname="Plant"/>
    <mb_atomic esname="source" classname="TableSource&lt;Order>" modelname="source">
      <outports>
        <outport name="output"/>
      </outports>
    </mb_atomic>
    <mb_atomic esname="queue" classname="Queue&lt;Order>" modelname="queue">
      <inports>
        <inport name="input"/>
      </inports>
      <outports>
        <outport name="output"/>
        <outport name="turned_away"/>
        <outport name="gave_up"/>
      </outports>
    </mb_atomic>
    <mb_aspect esname="FirstFreeDec" classname="FirstFree" modelname="route">
      <inports>
        <inport name="input"/>
      </inports>
      <outports>
        <outport name="output"/>
      </outports>
    </mb_aspect>
    <mb_atomic esname="router" classname="Router&lt;_>" modelname="router">
      <inports>
        <inport name="input"/>
      </inports>
      <outports>
        <outport name="output"/>
      </outports>
    </mb_atomic>
    <mb_atomic esname="lathe" classname="Server&lt;Order>" modelname="lathe">
      <inports>
        <inport name="input"/>
        <inport name="halt"/>
      </inports>
      <outports>
        <outport name="output"/>
        <outport name="operator"/>
      </outports>
    </mb_atomic>
    <mb_aspect esname="by hand" classname="Finishing" modelname="finishing">
      <inports>
        <inport name="order"/>
      </inports>
      <outports>
        <outport name="done"/>
      </outports>
    </mb_aspect>
    <mb_atomic esname="bench" classname="Delay&lt;Order>" modelname="bench">
      <inports>
        <inport name="input"/>
      </inports>
      <outports>
        <outport name="output"/>
      </outports>
    </mb_atomic>
    <mb_aspect esname="robot" classname="Finishing" modelname="finishing">
      <inports>
        <inport name="order"/>
      </inports>
      <outports>
        <outport name="done"/>
      </outports>
    </mb_aspect>
    <mb_atomic esname="arm" classname="Delay&lt;Order>" modelname="arm">
      <inports>
        <inport name="input"/>
      </inports>
      <outports>
        <outport name="output"/>
      </outports>
    </mb_atomic>
    <mb_atomic esname="packer" classname="Packer" modelname="packer">
      <inports>
        <inport name="order"/>
      </inports>
      <outports>
        <outport name="packed"/>
      </outports>
    </mb_atomic>
    <mb_specialization esname="haulage">
      <inports>
        <inport name="boxes"/>
        <inport name="ready"/>
        <inport name="away"/>
      </inports>
      <outports>
        <outport name="leave"/>
        <outport name="return"/>
      </outports>
    </mb_specialization>
    <mb_specializationentity esname="truck" classname="Truck" modelname="truck"/>
    <mb_specializationentity esname="collected" classname="NONE" modelname="collected"/>
  </modelbase>
  <properties>
    <constraint name="too dear" typ="parameter" action="valid" condition="lteq" var_name1="cost" var_name2="14.0"/>
    <var esname="source" name="rows" typ="internal" value="[&#10;    Order { number: 1, due: 0.0, minutes: 4.0 },&#10;    Order { number: 2, due: 1.0, minutes: 7.0 },&#10;    Order { number: 3, due: 2.0, minutes: 2.0 },&#10;    Order { number: 4, due: 6.0, minutes: 5.0 },&#10;    Order { number: 5, due: 6.0, minutes: 1.0 },&#10;    Order { number: 6, due: 11.0, minutes: 6.0 },&#10;]"/>
    <var esname="source" name="time" typ="internal" value="due"/>
    <var esname="router" name="policy" typ="internal" value="Policy::first_free"/>
    <modelcouplings esname="FirstFreeDec">
      <eic inport="input" component="router" component_inport="input"/>
      <eoc component="router" component_outport="output" outport="output"/>
    </modelcouplings>
    <varNumberOfComponent esname="latheMasp" min="1" max="3"/>
    <var esname="lathe" name="cost" typ="internal" value="3"/>
    <var esname="lathe" name="service" typ="internal" value="60.0"/>
    <var esname="lathe" name="work" typ="internal" value="work"/>
    <var esname="bench" name="cost" typ="internal" value="1"/>
    <var esname="bench" name="time" typ="internal" value="240.0"/>
    <modelcouplings esname="by hand">
      <eic inport="order" component="bench" component_inport="input"/>
      <eoc component="bench" component_outport="output" outport="done"/>
    </modelcouplings>
    <var esname="arm" name="cost" typ="internal" value="4.0"/>
    <var esname="arm" name="time" typ="internal" value="90.0"/>
    <var esname="robot" name="minutes" typ="internal" value="1.5"/>
    <modelcouplings esname="robot">
      <eic inport="order" component="arm" component_inport="input"/>
      <eoc component="arm" component_outport="output" outport="done"/>
    </modelcouplings>
    <var esname="truck" name="cost" typ="internal" value="1"/>
    <var esname="truck" name="load" typ="internal" value="1"/>
    <modelcouplings esname="PlantDec">
      <ic component1="source" component1_outport="output" component2="queue" component2_inport="input"/>
      <ic component1="queue" component1_outport="output" component2="route" component2_inport="input"/>
      <ic component1="route" component1_outport="output" component2="lathe" component2_inport="input"/>
      <ic component1="lathe" component1_outport="output" component2="finishing" component2_inport="order"/>
      <ic component1="finishing" component1_outport="done" component2="packer" component2_inport="order"/>
      <ic component1="packer" component1_outport="packed" component2="haulage" component2_inport="boxes"/>
    </modelcouplings>
  </properties>
</ses_mb>
