<ses_mb>
  <ses><composite esname="Shop"><aspect esname="parts"><atomic esname="exit"/></aspect></composite></ses>
  <modelbase>
    <mb_atomic esname="exit" classname="Sink" modelname="exit"><inports><inport name="water"/></inports></mb_atomic>
  </modelbase>
</ses_mb>
