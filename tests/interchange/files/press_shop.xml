<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE ses SYSTEM "ses.dtd" []>
<ses_mb>
  <ses>
    <composite esname="Press shop">
      <aspect esname="layout">
        <composite esname="Feeder">
          <specialization esname="FeederKind">
            <specializationentity esname="Coil"/>
            <specializationentity esname="Blänk &amp; stack"/>
          </specialization>
        </composite>
        <composite esname="Presses">
          <multiAspect esname="PressLine">
            <atomic esname="Press"/>
          </multiAspect>
        </composite>
        <composite esname="Finish">
          <aspect esname="byHand">
            <atomic esname="Bench"/>
          </aspect>
          <aspect esname="byRobot">
            <atomic esname="Robot"/>
            <atomic esname="Fence"/>
          </aspect>
        </composite>
      </aspect>
    </composite>
  </ses>
  <modelbase>
    <mb_aspect esname="layout" classname="Shop" modelname="shop"/>
    <mb_specialization esname="FeederKind">
      <outports><outport name="sheet"/></outports>
    </mb_specialization>
    <mb_specializationentity esname="Coil" classname="Decoiler" modelname="coil"/>
    <mb_multiAspect esname="PressLine">
      <inports><inport name="sheet"/></inports>
    </mb_multiAspect>
    <mb_atomic esname="Press" classname="HydraulicPress" modelname="press">
      <inports><inport name="blank"/></inports>
    </mb_atomic>
  </modelbase>
  <properties>
    <modelcouplings esname="layout">
      <ic component1="Feeder" component1_outport="sheet" component2="Presses" component2_inport="sheet"/>
    </modelcouplings>
    <modelcouplings esname="PressLine">
      <eic inport="sheet" component="Press" component_inport="blank"/>
    </modelcouplings>
    <varNumberOfComponent esname="PressLine" min="1" max="3"/>
    <var esname="Press shop" name="floor space" typ="internal" value="9"/>
    <var esname="Press" name="area" typ="internal" value="2.5"/>
    <var esname="Coil" name="area" typ="internal" value="2"/>
    <var esname="Robot" name="area" typ="external" external_name="robot_area" value="1"/>
    <var esname="Fence" name="colour" value="signal yellow"/>
    <constraint name="fits" typ="parameter" action="valid" condition="lteq" var_name1="area" var_name2="floor space - 1"/>
    <constraint name="robots need blanks" typ="entity" action="enable" var_name1="Blänk &amp; stack" destination="byRobot"/>
  </properties>
</ses_mb>
