/* Counters that threads share. Fortran 2008 has no atomic operations outside coarrays. */
#include <stdatomic.h>

int rupdir_count_up(atomic_int *counter) { return atomic_fetch_add(counter, 1) + 1; }

int rupdir_count_of(atomic_int *counter) { return atomic_load(counter); }
