<SES><nodes><node name='large' parent='size' treepath='plant/size/large' type='Entity'><children></children></node>
<node name='small' parent='size' treepath='plant/size/small' type='Entity'><children></children></node>
<node name='size' parent='plant' treepath='plant/size' type='Spec'><children><child name='small'/><child name='large'/></children></node>
<node name='a' parent='two' treepath='plant/two/a' type='Entity'><children></children></node>
<node name='two' parent='plant' treepath='plant/two' type='Aspect'><children><child name='a'/></children><aspectrules><aspectrule selection='one' condition='n==1'/>
        <aspectrule selection='two' condition='n==2'/></aspectrules></node>
<node name='a' parent='one' treepath='plant/one/a' type='Entity'><children></children></node>
<node name='one' parent='plant' treepath='plant/one' type='Aspect'><children><child name='a'/></children><aspectrules><aspectrule selection='one' condition='n==1'/>
        <aspectrule selection='two' condition='n==2'/></aspectrules></node>
<node name='plant' parent='' treepath='plant' type='Entity'><children><child name='one'/><child name='two'/><child name='size'/></children></node>
</nodes><ses_variables><ses_variable name='n' value='2'/><ses_variable name='sizes' value='[3 1 -2]'/><ses_variable name='mode' value="'it''s'"/></ses_variables><semantic_conditions><semantic_condition value='ismember(n, [1, 2])'/></semantic_conditions><selection_constraints><selection_contraint source='plant/two'>
        <sinks><sink value='plant/size/large'/></sinks></selection_contraint></selection_constraints></SES>