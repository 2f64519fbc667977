kernel_sources = files('haz45/single_precision.f90')
binding_sources = []
binding_support = files('bindings/counters.c', 'bindings/work_sharing.f90')
foreach folder : ['numerics', 'geometry', 'directivity', 'gmms', 'hazard', 'waveforms']
  subdir(folder)
endforeach
if not get_option('python')
  subdir('library')
endif
