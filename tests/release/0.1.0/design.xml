<?xml version="1.0" encoding="utf-8"?>
<coupled modelName="Plant" xmlns="CoupledDevs" xmlns:sesc="urn:sesc:extension" sesc:version="1" sesc:model="Plant">
  <Models>
    <Model>
      <devs>source</devs>
      <atomic modelName="source" xmlns="AtomicDevs" sesc:class="TableSource" sesc:types="Order" sesc:arguments="rows = [&#10;    Order { number: 1, due: 0.0, minutes: 4.0 },&#10;    Order { number: 2, due: 1.0, minutes: 7.0 },&#10;    Order { number: 3, due: 2.0, minutes: 2.0 },&#10;    Order { number: 4, due: 6.0, minutes: 5.0 },&#10;    Order { number: 5, due: 6.0, minutes: 1.0 },&#10;    Order { number: 6, due: 11.0, minutes: 6.0 },&#10;], time = due">
        <inports>
          <inport sesc:implied="true">output.back</inport>
        </inports>
        <outports>
          <outport>output</outport>
        </outports>
      </atomic>
    </Model>
    <Model>
      <devs>queue</devs>
      <atomic modelName="queue" xmlns="AtomicDevs" sesc:class="Queue" sesc:types="Order">
        <inports>
          <inport>input</inport>
          <inport sesc:implied="true">output.back</inport>
        </inports>
        <outports>
          <outport sesc:implied="true">input.back</outport>
          <outport>output</outport>
          <outport>turned_away</outport>
          <outport>gave_up</outport>
        </outports>
      </atomic>
    </Model>
    <Model>
      <devs>route</devs>
      <coupled modelName="route" xmlns="CoupledDevs" sesc:model="FirstFree">
        <Models>
          <Model>
            <devs>router</devs>
            <atomic modelName="router" xmlns="AtomicDevs" sesc:class="Router" sesc:types="Order" sesc:arguments="ways = 2, policy = Policy::first_free">
              <inports>
                <inport>input</inport>
                <inport sesc:implied="true" sesc:part-of="output.back">output[0].back</inport>
                <inport sesc:implied="true" sesc:part-of="output.back">output[1].back</inport>
              </inports>
              <outports>
                <outport sesc:implied="true">input.back</outport>
                <outport sesc:part-of="output">output[0]</outport>
                <outport sesc:part-of="output">output[1]</outport>
              </outports>
            </atomic>
          </Model>
        </Models>
        <inports>
          <inport sesc:type="Order" sesc:back="int">input</inport>
          <inport sesc:implied="true" sesc:part-of="output.back" sesc:type="int">output[0].back</inport>
          <inport sesc:implied="true" sesc:part-of="output.back" sesc:type="int">output[1].back</inport>
        </inports>
        <outports>
          <outport sesc:implied="true" sesc:type="int">input.back</outport>
          <outport sesc:part-of="output" sesc:type="Order" sesc:back="int">output[0]</outport>
          <outport sesc:part-of="output" sesc:type="Order" sesc:back="int">output[1]</outport>
        </outports>
        <EIC>
          <Coupling>
            <SrcModel>route</SrcModel>
            <outport>input</outport>
            <DestModel>router</DestModel>
            <inport>input</inport>
          </Coupling>
          <Coupling sesc:implied="true">
            <SrcModel>route</SrcModel>
            <outport>output[0].back</outport>
            <DestModel>router</DestModel>
            <inport>output[0].back</inport>
          </Coupling>
          <Coupling sesc:implied="true">
            <SrcModel>route</SrcModel>
            <outport>output[1].back</outport>
            <DestModel>router</DestModel>
            <inport>output[1].back</inport>
          </Coupling>
        </EIC>
        <IC/>
        <EOC>
          <Coupling sesc:implied="true">
            <SrcModel>router</SrcModel>
            <outport>input.back</outport>
            <DestModel>route</DestModel>
            <inport>input.back</inport>
          </Coupling>
          <Coupling>
            <SrcModel>router</SrcModel>
            <outport>output[0]</outport>
            <DestModel>route</DestModel>
            <inport>output[0]</inport>
          </Coupling>
          <Coupling>
            <SrcModel>router</SrcModel>
            <outport>output[1]</outport>
            <DestModel>route</DestModel>
            <inport>output[1]</inport>
          </Coupling>
        </EOC>
        <sesc:argument name="ways" type="int" default="2"/>
      </coupled>
    </Model>
    <Model sesc:copy-of="lathe">
      <devs>lathe[0]</devs>
      <atomic modelName="lathe[0]" xmlns="AtomicDevs" sesc:class="Server" sesc:types="Order" sesc:arguments="service = 60.0, work = work">
        <inports>
          <inport>input</inport>
          <inport>halt</inport>
          <inport sesc:implied="true">output.back</inport>
          <inport sesc:implied="true">operator.back</inport>
        </inports>
        <outports>
          <outport sesc:implied="true">input.back</outport>
          <outport sesc:implied="true">halt.back</outport>
          <outport>output</outport>
          <outport>operator</outport>
        </outports>
      </atomic>
      <sesc:attr name="cost" value="3"/>
    </Model>
    <Model sesc:copy-of="lathe">
      <devs>lathe[1]</devs>
      <atomic modelName="lathe[1]" xmlns="AtomicDevs">
        <inports>
          <inport>input</inport>
          <inport>halt</inport>
          <inport sesc:implied="true">output.back</inport>
          <inport sesc:implied="true">operator.back</inport>
        </inports>
        <outports>
          <outport sesc:implied="true">input.back</outport>
          <outport sesc:implied="true">halt.back</outport>
          <outport>output</outport>
          <outport>operator</outport>
        </outports>
      </atomic>
    </Model>
    <Model>
      <devs>finishing</devs>
      <coupled modelName="finishing" xmlns="CoupledDevs" sesc:model="Finishing">
        <Models>
          <Model>
            <devs>arm</devs>
            <atomic modelName="arm" xmlns="AtomicDevs" sesc:class="Delay" sesc:types="Order" sesc:arguments="time = 90.0">
              <inports>
                <inport>input</inport>
                <inport sesc:implied="true">output.back</inport>
              </inports>
              <outports>
                <outport>output</outport>
              </outports>
            </atomic>
            <sesc:attr name="cost" value="4.0"/>
          </Model>
        </Models>
        <inports>
          <inport sesc:type="Order">order</inport>
        </inports>
        <outports>
          <outport sesc:type="Order">done</outport>
        </outports>
        <EIC>
          <Coupling>
            <SrcModel>finishing</SrcModel>
            <outport>order</outport>
            <DestModel>arm</DestModel>
            <inport>input</inport>
          </Coupling>
        </EIC>
        <IC/>
        <EOC>
          <Coupling>
            <SrcModel>arm</SrcModel>
            <outport>output</outport>
            <DestModel>finishing</DestModel>
            <inport>done</inport>
          </Coupling>
        </EOC>
        <sesc:source>
          attr minutes: real = 1.5;
        </sesc:source>
      </coupled>
    </Model>
    <Model>
      <devs>packer</devs>
      <atomic modelName="packer" xmlns="AtomicDevs" sesc:class="Packer">
        <inports>
          <inport>order</inport>
        </inports>
        <outports>
          <outport>packed</outport>
        </outports>
      </atomic>
    </Model>
    <Model>
      <devs>haulage</devs>
      <atomic modelName="haulage" xmlns="AtomicDevs" sesc:class="Truck" sesc:arguments="load = 1">
        <inports>
          <inport>boxes</inport>
          <inport>ready</inport>
          <inport>away</inport>
        </inports>
        <outports>
          <outport>leave</outport>
          <outport>return</outport>
        </outports>
      </atomic>
      <sesc:attr name="cost" value="1"/>
    </Model>
  </Models>
  <inports/>
  <outports/>
  <EIC/>
  <IC>
    <Coupling>
      <SrcModel>source</SrcModel>
      <outport>output</outport>
      <DestModel>queue</DestModel>
      <inport>input</inport>
    </Coupling>
    <Coupling sesc:implied="true">
      <SrcModel>queue</SrcModel>
      <outport>input.back</outport>
      <DestModel>source</DestModel>
      <inport>output.back</inport>
    </Coupling>
    <Coupling>
      <SrcModel>queue</SrcModel>
      <outport>output</outport>
      <DestModel>route</DestModel>
      <inport>input</inport>
    </Coupling>
    <Coupling sesc:implied="true">
      <SrcModel>route</SrcModel>
      <outport>input.back</outport>
      <DestModel>queue</DestModel>
      <inport>output.back</inport>
    </Coupling>
    <Coupling>
      <SrcModel>route</SrcModel>
      <outport>output[0]</outport>
      <DestModel>lathe[0]</DestModel>
      <inport>input</inport>
    </Coupling>
    <Coupling>
      <SrcModel>route</SrcModel>
      <outport>output[1]</outport>
      <DestModel>lathe[1]</DestModel>
      <inport>input</inport>
    </Coupling>
    <Coupling sesc:implied="true">
      <SrcModel>lathe[0]</SrcModel>
      <outport>input.back</outport>
      <DestModel>route</DestModel>
      <inport>output[0].back</inport>
    </Coupling>
    <Coupling>
      <SrcModel>lathe[0]</SrcModel>
      <outport>output</outport>
      <DestModel>finishing</DestModel>
      <inport>order</inport>
    </Coupling>
    <Coupling sesc:implied="true">
      <SrcModel>lathe[1]</SrcModel>
      <outport>input.back</outport>
      <DestModel>route</DestModel>
      <inport>output[1].back</inport>
    </Coupling>
    <Coupling>
      <SrcModel>lathe[1]</SrcModel>
      <outport>output</outport>
      <DestModel>finishing</DestModel>
      <inport>order</inport>
    </Coupling>
    <Coupling>
      <SrcModel>finishing</SrcModel>
      <outport>done</outport>
      <DestModel>packer</DestModel>
      <inport>order</inport>
    </Coupling>
    <Coupling>
      <SrcModel>packer</SrcModel>
      <outport>packed</outport>
      <DestModel>haulage</DestModel>
      <inport>boxes</inport>
    </Coupling>
  </IC>
  <EOC/>
  <sesc:argument name="budget" type="real" default="14.0"/>
  <sesc:classes>
    <sesc:source>
      use std::flow::{Delay, Queue, Server, TableSource};
      use std::routing::{Policy, Router};

      type Order = { number: int, due: real, minutes: real };

      /// Counts what it is sent, and rests after every second one.
      atomic Packer {
          in order: Order;
          out packed;
          var count: int = 0;
          stat late: tally;

          on order(o) {
              count += 1;
              late.record(now / 1min - o.due);
              if count % 2 == 0 { hold 30s; }
          }
          output { send packed; }
      }

      net Truck(load: int) {
          place boxes;
          place ready = 1;
          place away;
          transition leave: load * boxes + ready -> away immediate;
          transition `return`: away -> ready after 3min;
      }

      fn due(order: Order) -> real { order.due * 1min }

      fn work(order: Order) -> real { order.minutes }

      experiment cheapest for Plant {
          measure late = packer.late.mean;
          measure minutes = end_time / 1min;
          minimize late + total(cost) / 3;
          require minutes &lt;= 25;
      }
    </sesc:source>
  </sesc:classes>
</coupled>
