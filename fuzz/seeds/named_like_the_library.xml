<ses_mb>
  <ses><composite esname="Plant"><aspect esname="parts"><atomic esname="bench"/></aspect></composite></ses>
  <modelbase><mb_atomic esname="bench" classname="Delay"/></modelbase>
  <properties><var esname="bench" name="time" typ="internal" value="&quot;240&quot;"/></properties>
</ses_mb>
