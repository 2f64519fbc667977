kernel_sources = files(
  'kinds.f90',
  'vector_math.f90',
  'interpolation.f90',
  'gc2.f90',
  'sweep.f90',
  'closest_point.f90',
  'hypocenters.f90',
  'bayless_terms.f90',
  'bea24_centering.f90',
  'bea24_table.f90',
  'bea24.f90',
  'bea20.f90',
  'sc08.f90',
  'filtered_noise.f90',
  'rotd.f90',
  'haz45/single_precision.f90',
)
binding_sources = files('bindings/geometry.f90', 'bindings/models.f90', 'bindings/waveforms.f90')
binding_support = files('bindings/counters.c', 'bindings/teamwork.f90')

if not get_option('python')
  library = static_library('rupdir', kernel_sources, 'library.f90', 'haz45/ruptdirct2024.f90',
                           fortran_args: kernel_args, install: true)
  install_headers('rupdir.h')
  custom_target(
    output: 'rupdir.mod', input: library, command: ['cp', '@INPUT@.p/rupdir.mod', '@OUTPUT@'],
    install: true, install_dir: get_option('includedir'),
  )
endif
