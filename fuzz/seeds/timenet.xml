<net netclass='eDSPN'>
<place id='p' initialMarking='N'><label text='up'/></place>
<generalTransition id='t' delay='UNIFORM(1, N);'/>
<immediateTransition id='u' enablingFunction='#up = 1'/>
<arc fromNode='p' toNode='t'><inscription text='1'/></arc>
<inhibit fromNode='p' toNode='u'/>
<definition name='N' defType='int' expression='2'/>
</net>
