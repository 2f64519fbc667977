kernel_sources += files(
  'gc2.f90',
  'closest_point.f90',
  'hypocenters.f90',
  'projection.f90',
  'surface.f90',
  'pieces.f90',
  'chains.f90',
  'rupture_set.f90',
)
binding_sources += files('../bindings/geometry.f90')
