<entity name="Plant">
  <multiAspect name="ovensMAsp"><entity name="Oven"/></multiAspect>
</entity>
