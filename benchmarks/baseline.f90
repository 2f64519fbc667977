!> The benchmarks' baseline: Bea24 as published, term by term and in single precision, with a logarithm, an
!> arctangent and a cosine at each point of the racetrack. Written from the equations in docs/bea24.md.
module baseline
  use, intrinsic :: iso_c_binding, only: c_float, c_int
  implicit none
  private
  public :: literal_bea24

  integer, parameter :: sp = c_float
  real(sp), parameter :: delta = 0.1_sp

contains

  !> f_D of Model 1, one call of the published sum for each site.
  subroutine literal_bea24(n, u, t, magnitude, s_min, s_max, ztor, rake, period, f_d) bind(c)
    integer(c_int), value, intent(in) :: n
    real(sp), intent(in) :: u(n), t(n)
    real(sp), value, intent(in) :: magnitude, s_min, s_max, ztor, rake, period
    real(sp), intent(out) :: f_d(n)
    real(sp) :: cos_rake, s, f_g, r, r_max, rho, f_g_mean, f_dist, a
    integer :: i

    cos_rake = cos(rake * acos(-1.0_sp) / 180)
    r_max = min(20 * magnitude - 60, 80.0_sp)
    a = 0.54_sp * exp(-log10(period / 10**(-2.15_sp + 0.404_sp * magnitude))**2 / (2 * 0.38_sp**2))
    do i = 1, n
      s = min(max(u(i), s_min), s_max)
      f_g = min(log(sqrt(9 + (s * cos_rake)**2)), log(465.0_sp)) * abs(cos(2 * atan2(abs(t(i)), abs(u(i)))))
      r = sqrt(t(i)**2 + (u(i) - s)**2 + ztor**2)
      rho = max(r, delta)
      f_g_mean = (arm(s_max, rho, cos_rake) + arm(-s_min, rho, cos_rake)) &
                 / (int(s_max / delta) + int(-s_min / delta) + 2 + 2 * int(rho / delta))
      f_dist = max(1 - exp(4 - 4 * r_max / rho), 0.0_sp)
      f_d(i) = a * tanh(1.58_sp * (f_g - f_g_mean) * f_dist * max(0.0_sp, 1 - ztor / 20) / 2)
    end do
  end subroutine literal_bea24

  pure real(sp) function arm(length, rho, cos_rake)
    real(sp), intent(in) :: length, rho, cos_rake
    real(sp) :: x
    integer :: i

    arm = 0
    do i = 0, int(length / delta)
      x = i * delta
      arm = arm + log(sqrt(9 + (x * cos_rake)**2)) * abs(cos(2 * atan(x / rho)))
    end do
    do i = 1, int(rho / delta)
      x = i * delta
      arm = arm + log(sqrt(9 + (length * cos_rake)**2)) &
            * abs(cos(2 * atan(sqrt(max(rho**2 - x**2, 0.0_sp)) / (length + x))))
    end do
  end function arm

end module baseline
