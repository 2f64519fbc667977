!> Precision, constants and status codes that all kernels share.
module rupdir_kinds
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none
  private

  integer, parameter, public :: dp = real64
  real(dp), parameter, public :: pi = 3.14159265358979323846_dp
  real(dp), parameter, public :: degree = pi / 180

  !> Sites are worked in blocks of this size, so that intermediate arrays stay in the first-level cache.
  !> A caller that splits sites at multiples of it gets the same bits as one that does not.
  integer, parameter, public :: block_size = 512

  integer, parameter, public :: status_ok = 0
  integer, parameter, public :: status_bad_site = 1  !< NaN, infinite, or beyond max_coordinate
  integer, parameter, public :: status_bad_rupture = 2, status_bad_period = 3, status_bad_option = 4

  real(dp), parameter, public :: max_coordinate = 1.0e6_dp, max_length = 5000, max_depth = 1000  !< km

end module rupdir_kinds
