<SESwithSettings><globals><sesvars><sesvar name='n' value='2'/></sesvars><sesfcns>
<sesfcn fcnname='f' fcn='def f(kids, top):
	c = []
	for i in range(len(kids)):
		if i > 0:
			c.append([top, "in" + str(i), kids[i], "x", ""])
	return c'/>
</sesfcns></globals><tree><node name='a' type='entity'><node name='m' type='multiaspect'>
<numr value='n'/><cplg cplgfcn='f(CHILDREN, PARENT)'/><node name='b' type='entity'/>
</node></node></tree></SESwithSettings>
