! Flat-array entry points for f2py: time series.

subroutine filtered_noise(n, dt, omega, zeta, noise, motion)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_filtered_noise, only: filter => filtered_noise
  implicit none
  integer, intent(in) :: n
  real(c_double), intent(in) :: dt, omega(n), zeta, noise(n)
  real(c_double), intent(out) :: motion(n)

  call filter(n, dt, omega, zeta, noise, motion)
end subroutine filtered_noise

subroutine rotd_spectrum(n, dt, first, second, damping, n_periods, periods, spectrum)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_rotd, only: compute => rotd_spectrum
  implicit none
  integer, intent(in) :: n, n_periods
  real(c_double), intent(in) :: dt, first(n), second(n), damping, periods(n_periods)
  real(c_double), intent(out) :: spectrum(2, n_periods)

  call compute(n, dt, first, second, damping, periods, spectrum)
end subroutine rotd_spectrum

subroutine rotd_peak(n, x, y, rotd)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_rotd, only: compute => rotd_peak
  implicit none
  integer, intent(in) :: n
  real(c_double), intent(in) :: x(n), y(n)
  real(c_double), intent(out) :: rotd(2)

  rotd = compute(n, x, y)
end subroutine rotd_peak
