<entity name="Plant">
  <aspect name="plantDec"><entity name="Oven"/><entity name="Oven"/></aspect>
</entity>
