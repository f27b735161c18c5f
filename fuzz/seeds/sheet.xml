<worksheet><sheetData>
<row><c t='inlineStr'><is><t>name</t></is></c><c t='inlineStr'><is><t>weight (min)</t></is></c><c t='inlineStr'><is><t>due</t></is></c></row>
<row r='3'><c t='inlineStr'><is><t>Kim</t></is></c><c s='2'><v>0.5</v></c><c s='1'><v>46083.25</v></c></row>
<row><c/><c><f>A1</f><v>2</v></c></row>
</sheetData><mergeCells><mergeCell ref="A3:A4"/></mergeCells></worksheet>
