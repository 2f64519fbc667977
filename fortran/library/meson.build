library = static_library('rupdir', kernel_sources, 'library.f90', '../haz45/ruptdirct2024.f90',
                         fortran_args: kernel_args, install: true)
install_headers('rupdir.h')
custom_target(
  output: 'rupdir.mod', input: library, command: ['cp', '@INPUT@.p/rupdir.mod', '@OUTPUT@'],
  install: true, install_dir: get_option('includedir'),
)
