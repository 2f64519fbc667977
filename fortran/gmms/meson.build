kernel_sources += files(
  'gmm.f90',
  'ask14.f90',
  'bssa14.f90',
  'cb14.f90',
  'cy14.f90',
  'i14.f90',
)
binding_sources += files('../bindings/gmms.f90')
