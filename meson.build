project(
  'rupdir', 'c', 'fortran',
  version: '0.2.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.2',
  default_options: ['buildtype=release'],
)

fortran = meson.get_compiler('fortran')
kernel_args = []
if fortran.get_id() == 'gcc'
  # Locals go on the stack, for threads. Without traps to preserve, loops with merge() can be vectorised.
  kernel_args += ['-std=f2008', '-frecursive']
  if get_option('checked')
    kernel_args += ['-O1', '-g', '-fcheck=bounds,do,mem,pointer', '-finit-real=snan', '-finit-derived']
  else
    kernel_args += ['-fno-trapping-math', '-fno-semantic-interposition']
  endif
endif

subdir('fortran')
if get_option('python')
  subdir('python')
endif
