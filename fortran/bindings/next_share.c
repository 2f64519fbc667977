/* Fortran 2008 has no atomic addition outside coarrays. */
#include <stdatomic.h>

int rupdir_next_share(atomic_int *taken) { return atomic_fetch_add(taken, 1) + 1; }
