<entity name='Port'><aspect name='portDec'>
           <entity name='Quay'><multiAspect name='cranesMAsp'><entity name='Crane' ref='Crane'/></multiAspect></entity>
           <entity name='Crane'><specialization name='craneSpec'>
             <entity name='Fixed'/><entity name='Mobile'><var name='axles' default='2' lower='2' upper='3'/></entity>
           </specialization></entity>
         </aspect></entity>