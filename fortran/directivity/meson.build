kernel_sources += files(
  'sweep.f90',
  'pairs.f90',
  'bayless_terms.f90',
  'bea24_sides.f90',
  'bea24_centering.f90',
  'bea24_table.f90',
  'bea24.f90',
  'bea20.f90',
  'sc08.f90',
  'any_model.f90',
)
binding_sources += files('../bindings/models.f90', '../bindings/rupture_arrays.f90')
