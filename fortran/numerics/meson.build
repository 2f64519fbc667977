kernel_sources += files(
  'kinds.f90',
  'vector_math.f90',
  'interpolation.f90',
  'gauss_rule.f90',
)
