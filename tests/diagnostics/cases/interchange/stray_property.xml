<ses_mb>
  <ses><composite esname="Shop"/></ses>
  <properties><var esname="Shpo" name="cost" value="3"/></properties>
</ses_mb>
