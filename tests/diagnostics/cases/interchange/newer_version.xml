<ses_mb xmlns:sesc="urn:sesc:extension" sesc:version="2"><ses><composite esname="Shop"/></ses></ses_mb>
