<table:table table:name='A'>
<table:table-row><table:table-cell office:value-type='string'><text:p>name</text:p></table:table-cell></table:table-row>
<table:table-row table:number-rows-repeated='2'><table:table-cell office:value-type='time' office:time-value='PT1H'/></table:table-row>
</table:table>
