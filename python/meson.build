py = import('python').find_installation(pure: false)

includes = run_command(
  py, '-c', 'import numpy, numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())',
  check: true,
).stdout().strip().splitlines()
# Flags, because meson refuses absolute include paths inside the source tree, where a virtual environment may lie.
f2py_args = ['-I' + includes[0], '-I' + includes[1], '-DNPY_NO_DEPRECATED_API=NPY_1_7_API_VERSION', '-w']
fortranobject = custom_target(
  output: 'fortranobject.c',
  command: [py, '-c', 'import shutil, sys; shutil.copyfile(*sys.argv[1:])', includes[1] / 'fortranobject.c', '@OUTPUT@'],
)

# The same kernels are built once for each instruction set; rupdir/_native picks one at run time.
instruction_sets = {'generic': []}
if host_machine.cpu_family() == 'x86_64' and fortran.get_id() == 'gcc' and not get_option('checked')
  avx2 = ['-mavx2', '-mfma']
  instruction_sets += {
    'avx2': avx2,
    'avx512': avx2 + ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx512bw', '-mprefer-vector-width=512'],
  }
endif

foreach name, args : instruction_sets
  if name not in get_option('instruction_sets')
    continue
  endif
  module = 'kernels_' + name
  wrapper = custom_target(
    input: binding_sources,
    output: module + 'module.c',
    command: [py, '-m', 'numpy.f2py', '@INPUT@', '-m', module, '--lower', '--quiet', '--build-dir', '@OUTDIR@'],
  )
  py.extension_module(
    module, kernel_sources, binding_sources, binding_support, wrapper, fortranobject,
    c_args: f2py_args,
    fortran_args: kernel_args + args,
    subdir: 'rupdir/_native',
    install: true,
  )
endforeach
py.extension_module('cpu', 'rupdir/_native/cpu.c', subdir: 'rupdir/_native', install: true,
                    c_args: '-DRUPDIR_VERSION="@0@"'.format(meson.project_version()))

install_subdir('rupdir', install_dir: py.get_install_dir(), exclude_files: '_native/cpu.c')
# `rupdir haz45 patch` generates HAZ's one source file from these.
install_subdir('../fortran', install_dir: py.get_install_dir() / 'rupdir' / 'haz45',
               exclude_directories: ['bindings', 'gmms', 'hazard', 'library', 'waveforms'])
