kernel_sources += files(
  'mixture.f90',
  'exceedance.f90',
  'cell_blocks.f90',
  'pooling.f90',
)
binding_sources += files('../bindings/rupture_sets.f90', '../bindings/hazard.f90', '../bindings/cell_blocks.f90')
