<ses_mb><ses><composite esname="Shop"></ses></ses_mb>
