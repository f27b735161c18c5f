<ses_mb><ses><composite name="Shop"/></ses></ses_mb>
