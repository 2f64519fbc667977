library = static_library('rupdir', kernel_sources, 'library.f90', '../haz45/ruptdirct2024.f90',
                         fortran_args: kernel_args, install: true)
install_headers('rupdir.h')
# Meson does not install a Fortran module. Windows has no cp, but meson is its own python3 if need be.
copy = 'import shutil, sys; shutil.copyfile(*sys.argv[1:])'
custom_target(
  output: 'rupdir.mod', input: library,
  command: [find_program('python3', native: true), '-c', copy, '@INPUT@.p/rupdir.mod', '@OUTPUT@'],
  install: true, install_dir: get_option('includedir'),
)
