<?xml version="1.0" encoding="utf-8"?>
<SESwithSettings name="SES">
  <globals>
    <sespes value="ses" comment="Lathes, a finishing step and perhaps a truck. Nothing in it is random."/>
    <sesvars>
      <sesvar name="budget" value="14.0" comment=""/>
      <sesvar name="lathe_count" value="1" comment=""/>
      <sesvar name="finishing_aspect_choice" value="&quot;by hand&quot;" comment=""/>
      <sesvar name="finishing_minutes" value="1.5" comment=""/>
      <sesvar name="haulage" value="&quot;truck&quot;" comment=""/>
    </sesvars>
    <semcons>
      <semcon value="lathe_count in range(1, 4)" result=""/>
      <semcon value="finishing_aspect_choice in [&quot;by hand&quot;, &quot;robot&quot;]" result=""/>
      <semcon value="finishing_minutes in [1.0, 1.5, 2.0]" result=""/>
      <semcon value="(finishing_aspect_choice == &quot;robot&quot;) or (finishing_minutes == 1.5)" result=""/>
      <semcon value="haulage in [&quot;truck&quot;, &quot;collected&quot;]" result=""/>
      <semcon value="(not (haulage == &quot;truck&quot;)) or (lathe_count > 1)" result=""/>
      <semcon value="(((lathe_count * 3) + ((1 if (finishing_aspect_choice == &quot;by hand&quot;) else 0) + ((6.0 / finishing_minutes) if (finishing_aspect_choice == &quot;robot&quot;) else 0))) + (1 if (haulage == &quot;truck&quot;) else 0)) &lt;= budget" result=""/>
      <semcon value="lathe_count >= 1" result=""/>
    </semcons>
    <selcons/>
    <sesfcns>
      <sesfcn fcn="def couple_lathe_copiesMASP(lathe_count):
	_couplings = []
	for _source in range(lathe_count):
		_couplings.append([&quot;lathe_&quot; + str(_source + 1), &quot;output / SPR&quot;, &quot;lathe_copies&quot;, &quot;output / SPR&quot;, &quot;&quot;])
	return _couplings
" fcnname="couple_lathe_copiesMASP" language="Python"/>
    </sesfcns>
  </globals>
  <tree>
    <node name="Plant" type="entity" comment="">
      <node name="PlantDEC" type="aspect" comment="">
        <aspr condition="" result="" comment=""/>
        <prio value="1"/>
        <cplg sourcenode="source" sourceport="output" sourcetype="SPR" sinknode="queue" sinkport="input" sinktype="SPR" cplgfcn="" comment=""/>
        <cplg sourcenode="queue" sourceport="output" sourcetype="SPR" sinknode="route" sinkport="input" sinktype="SPR" cplgfcn="" comment=""/>
        <cplg sourcenode="lathe_copies" sourceport="output" sourcetype="SPR" sinknode="finishing" sinkport="order" sinktype="SPR" cplgfcn="" comment=""/>
        <cplg sourcenode="finishing" sourceport="done" sourcetype="SPR" sinknode="packer" sinkport="order" sinktype="SPR" cplgfcn="" comment=""/>
        <cplg sourcenode="packer" sourceport="packed" sourcetype="SPR" sinknode="haulage" sinkport="boxes" sinktype="SPR" cplgfcn="" comment=""/>
        <node name="source" type="entity" comment="">
          <attr name="mb" value="&quot;MB/TableSource&quot;" varfun="" comment=""/>
          <attr name="rows" value="[&quot;Order { number: 1, due: 0.0, minutes: 4.0 }&quot;, &quot;Order { number: 2, due: 1.0, minutes: 7.0 }&quot;, &quot;Order { number: 3, due: 2.0, minutes: 2.0 }&quot;, &quot;Order { number: 4, due: 6.0, minutes: 5.0 }&quot;, &quot;Order { number: 5, due: 6.0, minutes: 1.0 }&quot;, &quot;Order { number: 6, due: 11.0, minutes: 6.0 }&quot;]" varfun="" comment="The items, in any order; often a `data` table."/>
          <attr name="time" value="&quot;due&quot;" varfun="" comment="When a row is due."/>
        </node>
        <node name="queue" type="entity" comment="">
          <attr name="mb" value="&quot;MB/Queue&quot;" varfun="" comment=""/>
          <attr name="capacity" value="1000000000000000" varfun="" comment="How many items can wait. With 0, items only pass through."/>
          <attr name="discipline" value="&quot;fifo&quot;" varfun="" comment="The order among items of one priority."/>
          <attr name="priority" value="&quot;no_priority&quot;" varfun="" comment="The item with the lowest value leaves first."/>
          <attr name="patience" value="&quot;inf&quot;" varfun="" comment="How long an item waits before it gives up."/>
          <attr name="when_full" value="&quot;block&quot;" varfun="" comment="Whether a full queue blocks or turns items away."/>
        </node>
        <node name="route" type="entity" comment="">
          <node name="routeDEC" type="aspect" comment="">
            <aspr condition="" result="" comment=""/>
            <prio value="1"/>
            <cplg sourcenode="route" sourceport="input" sourcetype="SPR" sinknode="router" sinkport="input" sinktype="SPR" cplgfcn="" comment=""/>
            <node name="router" type="entity" comment="">
              <attr name="mb" value="&quot;MB/Router&quot;" varfun="" comment=""/>
              <attr name="ways" value="lathe_count" varfun="x" comment="How many outputs it has."/>
              <attr name="policy" value="&quot;first_free&quot;" varfun="" comment="How it chooses."/>
              <attr name="rule" value="&quot;first_way&quot;" varfun="" comment="For `Policy::rule`, an item's way, counted from 0."/>
            </node>
          </node>
        </node>
        <node name="lathe_copies" type="entity" comment="">
          <node name="lathe_copiesMASP" type="multiaspect" comment="">
            <aspr condition="" result="" comment=""/>
            <prio value="1"/>
            <cplg sourcenode="" sourceport="" sourcetype="" sinknode="" sinkport="" sinktype="" cplgfcn="couple_lathe_copiesMASP(lathe_count)" comment=""/>
            <numr value="lathe_count"/>
            <node name="lathe" type="entity" comment="">
              <attr name="_lathe" value="0" varfun="" comment="internal variable"/>
              <attr name="mb" value="&quot;MB/Server&quot;" varfun="" comment=""/>
              <attr name="cost" value="3" varfun="" comment=""/>
              <attr name="service" value="&quot;60.0&quot;" varfun="" comment="The time that an item takes."/>
              <attr name="places" value="1" varfun="" comment="How many items it works on at once."/>
              <attr name="buffer" value="0" varfun="" comment="How many more can wait, first come first served; may be `unlimited`."/>
              <attr name="work" value="&quot;work&quot;" varfun="" comment="A factor on an item's time. With `service = 1` it is the time itself."/>
              <attr name="setup" value="&quot;0.0&quot;" varfun="" comment="The time to prepare a place for an item of another family than its last."/>
              <attr name="family" value="&quot;no_family&quot;" varfun="" comment="An item's family. A negative one always needs a set-up."/>
              <attr name="changeover" value="&quot;same_changeover&quot;" varfun="" comment="A factor on the set-up time, from the old family (-1 at first) and the new."/>
              <attr name="operators" value="1" varfun="" comment="How many operators a place needs while it works, if `operator` is coupled."/>
              <attr name="priority" value="0.0" varfun="" comment="Its standing with the pool: the lowest is served first."/>
            </node>
          </node>
        </node>
        <node name="finishing" type="entity" comment="">
          <attr name="minutes" value="finishing_minutes" varfun="x" comment=""/>
          <node name="by hand" type="aspect" comment="">
            <aspr condition="finishing_aspect_choice == &quot;by hand&quot;" result="" comment=""/>
            <prio value="1"/>
            <cplg sourcenode="finishing" sourceport="order" sourcetype="SPR" sinknode="bench" sinkport="input" sinktype="SPR" cplgfcn="" comment=""/>
            <cplg sourcenode="bench" sourceport="output" sourcetype="SPR" sinknode="finishing" sinkport="done" sinktype="SPR" cplgfcn="" comment=""/>
            <node name="bench" type="entity" comment="">
              <attr name="mb" value="&quot;MB/Delay&quot;" varfun="" comment=""/>
              <attr name="cost" value="1" varfun="" comment=""/>
              <attr name="time" value="&quot;240.0&quot;" varfun="" comment="How long an item stays, if the next part has room."/>
            </node>
          </node>
          <node name="robot" type="aspect" comment="">
            <aspr condition="finishing_aspect_choice == &quot;robot&quot;" result="" comment=""/>
            <prio value="1"/>
            <cplg sourcenode="finishing" sourceport="order" sourcetype="SPR" sinknode="arm" sinkport="input" sinktype="SPR" cplgfcn="" comment=""/>
            <cplg sourcenode="arm" sourceport="output" sourcetype="SPR" sinknode="finishing" sinkport="done" sinktype="SPR" cplgfcn="" comment=""/>
            <node name="arm" type="entity" comment="">
              <attr name="mb" value="&quot;MB/Delay&quot;" varfun="" comment=""/>
              <attr name="cost" value="6.0 / finishing_minutes" varfun="x" comment=""/>
            </node>
          </node>
        </node>
        <node name="packer" type="entity" comment="">
          <attr name="mb" value="&quot;MB/Packer&quot;" varfun="" comment=""/>
        </node>
        <node name="haulage" type="entity" comment="">
          <node name="haulageSPEC" type="specialization" comment="">
            <specr fornode="truck" condition="haulage == &quot;truck&quot;" result="" comment=""/>
            <specr fornode="NONE" condition="haulage == &quot;collected&quot;" result="" comment=""/>
            <node name="truck" type="entity" comment="">
              <attr name="mb" value="&quot;MB/Truck&quot;" varfun="" comment=""/>
              <attr name="cost" value="1" varfun="" comment=""/>
              <attr name="load" value="1" varfun="" comment=""/>
            </node>
            <node name="NONE" type="entity" comment=""/>
          </node>
        </node>
      </node>
    </node>
  </tree>
</SESwithSettings>
