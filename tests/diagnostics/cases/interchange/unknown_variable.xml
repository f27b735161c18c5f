<ses_mb>
  <ses><composite esname="Shop"/></ses>
  <properties>
    <var esname="Shop" name="cost" value="3"/>
    <constraint name="cheap" typ="parameter" condition="lt" var_name1="cots" var_name2="5"/>
  </properties>
</ses_mb>
