!> The external subroutine that the Bea24 authors' fork of HAZ calls, with their arguments.
subroutine ruptdirct2024(magnitude, u, t, r_y0, s_min, s_max, ztor, rake, period, variant, f_d, signed_phi)
  use, intrinsic :: iso_fortran_env, only: error_unit
  use rupdir_kinds, only: status_ok
  use rupdir_single_precision, only: bea24_single
  implicit none
  real, intent(in) :: magnitude, u, t, r_y0, s_min, s_max, ztor, rake, period
  integer, intent(in) :: variant
  real, intent(out) :: f_d, signed_phi
  integer :: status

  call bea24_single(magnitude, u, t, r_y0, s_min, s_max, ztor, rake, period, variant, f_d, signed_phi, status)
  if (status == status_ok) return
  write (error_unit, *) "ruptdirct2024: an argument is NaN or out of range."
  write (error_unit, *) "It needs S1 <= 0 <= S2, Ztor >= 0, and model 1 or 2."
  write (error_unit, *) "M, U, T, Ry0, S1, S2, Ztor, rake, period, model:"
  write (error_unit, *) magnitude, u, t, r_y0, s_min, s_max, ztor, rake, period, variant
  error stop 99
end subroutine ruptdirct2024
