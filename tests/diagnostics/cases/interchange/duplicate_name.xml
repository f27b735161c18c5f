<ses_mb><ses><composite esname="Shop"><aspect esname="parts">
  <atomic esname="Saw"/>
  <atomic esname="Saw"/>
</aspect></composite></ses></ses_mb>
