<entity name="Site">
  <aspect name="machines"><entity name="Crane"/></aspect>
  <aspect name="staff"><entity name="Driver"/></aspect>
</entity>
