<ses_mb>
  <ses>
    <composite esname="Sh