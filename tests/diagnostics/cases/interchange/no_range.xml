<ses_mb>
  <ses><composite esname="Shop"><multiAspect esname="saws"><atomic esname="Saw"/></multiAspect></composite></ses>
</ses_mb>
