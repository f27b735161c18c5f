<!DOCTYPE ses_mb [<!ENTITY name "&name;">]>
<ses_mb><ses><composite esname="&name;"/></ses></ses_mb>
