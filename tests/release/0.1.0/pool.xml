<?xml version="1.0" encoding="utf-8"?>
<ses_mb xmlns:sesc="urn:sesc:extension" sesc:version="1">
  <ses>
    <composite esname="Pool">
      <aspect esname="PoolDec">
        <sesc:source>
          var phase: Phase = Phase::hiring;
        </sesc:source>
        <sesc:source>
          var finished: map&lt;int, int> = [:];
        </sesc:source>
        <sesc:source>
          var resting: option&lt;model&lt;Worker>> = none;
        </sesc:source>
        <sesc:source>
          stat staff: level;
        </sesc:source>
        <sesc:source>
          dynamic worker: Worker;
        </sesc:source>
        <sesc:source>
          init { hold 0; }
          on worker[i].done(_jobs) { finished[i] = finished.get(i).unwrap_or(0) + 1; }
          internal {
              match phase {
                  Phase::hiring => {
                      if let some(saved) = resting { add worker from saved; } else { add worker(pace = 3 + worker.count); }
                      if worker.count == 3 { phase = Phase::firing; }
                  },
                  Phase::firing => {
                      resting = some(save(worker[0]));
                      remove worker[0];
                      phase = Phase::hiring;
                  },
              }
              staff.set(worker.count);
              hold 10;
          }
        </sesc:source>
      </aspect>
    </composite>
  </ses>
  <sesc:others>
    <atomic esname="Loop"/>
    <atomic esname="Worker"/>
  </sesc:others>
  <modelbase>
    <mb_aspect esname="PoolDec" classname="Pool" modelname="Pool"/>
    <mb_atomic esname="Loop" classname="Loop" modelname="Loop"/>
    <mb_atomic esname="Worker" classname="Worker" modelname="Worker">
      <outports>
        <outport name="done" sesc:type="int"/>
      </outports>
    </mb_atomic>
    <sesc:source>
      enum Phase { hiring, firing }
    </sesc:source>
    <sesc:class name="Loop" kind="net">
      <sesc:source>
        place waiting = 2;
        place serving;
        transition arrive: waiting -> serving after exponential(1);
        transition leave: serving -> waiting after exponential(2);
      </sesc:source>
    </sesc:class>
    <sesc:class name="Worker" kind="atomic">
      <sesc:argument name="pace" type="real"/>
      <sesc:source>
        var jobs: int = 0;

        init { hold pace; }
        output { send done(jobs + 1); }
        internal {
            jobs += 1;
            hold pace;
        }
      </sesc:source>
    </sesc:class>
  </modelbase>
  <properties>
  </properties>
  <sesc:source>
    experiment pool for Pool {
        until 60;
        measure finished = sum(finished.values());
        measure staff = staff.mean;
    }

    test "a worker keeps its pace" for Worker(pace = 2) {
        until 5;
        at 2 expect done(1);
        at 4 expect done(2);
    }
  </sesc:source>
</ses_mb>
