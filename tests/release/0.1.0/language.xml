<?xml version="1.0" encoding="utf-8"?>
<ses_mb xmlns:sesc="urn:sesc:extension" sesc:version="1">
  <ses>
    <composite esname="Top">
      <aspect esname="TopDec">
        <sesc:param name="phase" type="Phase" default="Phase::`on hold`"/>
        <sesc:param name="share" type="real" in="0.0..=1.0 step 0.5"/>
        <atomic esname="the drawer" sesc:arguments="start = 3, gap = triangular(1, 2, 4)"/>
        <atomic esname="counter"/>
      </aspect>
    </composite>
  </ses>
  <modelbase>
    <mb_aspect esname="TopDec" classname="Top" modelname="Top"/>
    <mb_atomic esname="the drawer" classname="Drawer" modelname="the drawer">
      <outports>
        <outport name="a &quot;b&quot; &lt;c> &amp; d" sesc:length="2" sesc:type="Entry&lt;T>"/>
        <outport name="größe"/>
      </outports>
    </mb_atomic>
    <mb_atomic esname="counter" classname="Counter" modelname="counter">
      <inports>
        <inport name="entry" sesc:length="2" sesc:type="Entry&lt;int>"/>
        <inport name="信号"/>
      </inports>
    </mb_atomic>
    <sesc:source>
      type Entry&lt;T = int> = {
          /// What waits.
          item: T,
          since: real = 0.5,
          tags: list&lt;text> = [],
      };

      enum Phase { idle, busy, `on hold` }

      const TINY = 5e-324;

      const THIRD = 1 / 3;

      const WIDE: list&lt;real> = [1, 2];

      const NAMES = ["a&lt;b": 1, "c&amp;\"d\"": 2];

      fn scaled(x: real, by: real = 2, plus: real = 1) -> real { x * by + plus }

      fn last&lt;T>(items: list&lt;T>) -> option&lt;T> {
          if items.is_empty() { return none; }
          some(items[items.len() - 1])
      }

      fn twice(f: fn(real) -> real, x: real) -> real { f(f(x)) }

      fn half(x: real) -> real { x / 2 }

      fn arithmetic(a: int, b: int) -> real {
          let grouped = a - (b - 1) - -a * (a + b) % (b * 2) + div(a, b);
          var wide: real = a;
          wide /= 4;
          let chosen: real = (if a > b { 1 } else { 2.5 }) * 3;
          let sign = if (a &lt; b) == (b &lt; a) || !(a in 1..=5 &amp;&amp; b in [2, 3]) { -1 } else { 1 };
          grouped + wide + chosen * sign + pow(2, -1.0) + abs(-THIRD) + floor(2.5) + max(a, 0.5) + TINY
      }

      fn control(phase: Phase) -> real {
          var sum = 0.0;
          var seen: map&lt;text, int> = [:];
          for name in NAMES.keys() { seen[name] = NAMES[name]; }
          var i = 0;
          while true {
              i += 1;
              if i % 2 == 0 { continue; } else if i > 6 { break; }
              sum += i;
          }
          if let some(x) = last(WIDE) { sum += x; } else { sum -= 1; }
          if (Entry { item: 1 } == Entry { since: 0.5, item: 1 }) { sum += 100; }
          sum += match last([i, seen.len()]) {
              some(1 | -1) => 0,
              some(n) if n > 1 => n,
              _ => -1.0,
          };
          assert seen.len() == 2, "two \"names\"";
          match phase {
              Phase::idle | Phase::busy => sum,
              Phase::`on hold` => sum + mean(WIDE) + count(x for x in 0..9 if x % 3 == 0 for y in WIDE),
          }
      }
    </sesc:source>
    <sesc:class name="Counter" kind="atomic">
      <sesc:source>
        var sum: real = 0;

        confluent external_first;
        on entry[i](it) { sum += it.since * (i + 1); }
        external { sum += 信号.len() * elapsed; }
      </sesc:source>
    </sesc:class>
    <sesc:class name="Drawer" kind="atomic" type-parameters="T = int" doc="Draws numbers &lt;&amp; keeps them>.&#10;&#10;A second paragraph.">
      <sesc:argument name="start" type="T"/>
      <sesc:argument name="gap" type="dist" default="1.5"/>
      <sesc:source>
        let first_gap: real = gap.mean;
        var kept: list&lt;Entry&lt;T>> = [];
        stat drawn: tally;

        init { hold until first_gap; }
        output {
            send `a "b" &lt;c> &amp; d`[1](Entry { item: start, since: now });
            send größe;
        }
        internal {
            kept.push(Entry { item: start });
            if kept.len() > 2 { kept.pop_front(); }
            drawn.record(scaled(draw(), plus = draw()) + pick([1, 2], [3, 1]));
            hold gap.sample();
        }

        fn draw() -> real { uniform(1.7, 2).sample() }
      </sesc:source>
    </sesc:class>
  </modelbase>
  <properties>
    <var esname="counter" name="label" typ="internal" value="&quot;12&quot;" sesc:form="source"/>
    <var esname="counter" name="note" typ="internal" value="steel"/>
    <var esname="counter" name="cost" typ="internal" value="2" sesc:type="real" sesc:own="true"/>
    <constraint name="cheap &amp; &lt;cheerful>" typ="parameter" action="valid" condition="gt" var_name1="(cost+1)*2" var_name2="5"/>
    <modelcouplings esname="TopDec">
      <ic component1="the drawer" component1_outport="a &quot;b&quot; &lt;c> &amp; d" component2="counter" component2_inport="entry" sesc:from-index="*" sesc:to-index="*"/>
      <ic component1="the drawer" component1_outport="größe" component2="counter" component2_inport="信号"/>
    </modelcouplings>
  </properties>
  <sesc:source>
    experiment all for Top {
        until 5min;
        measure numbers = arithmetic(7, 3) + twice(half, share) + scaled(1, plus = 3);
        measure steering = control(phase);
        measure drawn = `the drawer`.drawn.quantile(0.5) + counter.sum;
        minimize numbers + steering - drawn;
        search genetic(population = 4, selection = tournament);
    }

    test "sums" for Counter {
        at 1 send entry[1](Entry { item: 1 });
        expect sum == 1, "twice a half";
    }
  </sesc:source>
</ses_mb>
