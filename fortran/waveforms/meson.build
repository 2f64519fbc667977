kernel_sources += files(
  'filtered_noise.f90',
  'rotd.f90',
)
binding_sources += files('../bindings/waveforms.f90')
