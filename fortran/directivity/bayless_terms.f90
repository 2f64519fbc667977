!> The terms that Bea20 and Bea24 share.
module rupdir_bayless_terms
  use rupdir_kinds, only: dp
  use rupdir_vector_math, only: exp_in_place
  implicit none
  private
  public :: distance_taper, apply_f_theta, beyond_ends, gaussian_in_period

contains

  !> f_dist = 1 - exp(4 - 4 R_max / R), which is 1 at R = 0 and 0 from R_max on.
  pure subroutine distance_taper(n, r, r_max, f_dist)
    integer, intent(in) :: n
    real(dp), intent(in) :: r(n), r_max
    real(dp), intent(out) :: f_dist(n)

    ! Below R_max / 20 the exponential is far under round-off.
    f_dist = min(4 - 4 * r_max / max(r, r_max / 20), 0.0_dp)
    call exp_in_place(n, f_dist)
    f_dist = 1 - f_dist
  end subroutine distance_taper

  !> f <- f |cos 2 theta|, with theta the angle between the strike and the site as seen from the origin.
  pure subroutine apply_f_theta(n, u, t, f)
    integer, intent(in) :: n
    real(dp), intent(in) :: u(n), t(n)  !< from the origin
    real(dp), intent(inout) :: f(n)
    ! Added above and below, it gives 1 at the origin and is lost to round-off anywhere else.
    real(dp), parameter :: least = 1.0e-300_dp
    real(dp) :: u2, t2
    integer :: i

    do i = 1, n
      u2 = u(i)**2
      t2 = t(i)**2
      f(i) = f(i) * ((abs(u2 - t2) + least) / (u2 + t2 + least))
    end do
  end subroutine apply_f_theta

  !> R_y0, the distance in U beyond either end of the rupture.
  pure subroutine beyond_ends(n, u, u_min, u_max, r_y0)
    integer, intent(in) :: n
    real(dp), intent(in) :: u(n), u_min, u_max
    real(dp), intent(out) :: r_y0(n)

    r_y0 = max(u - u_max, u_min - u, 0.0_dp)
  end subroutine beyond_ends

  !> The narrow band of periods in which directivity acts: 1 at the peak period.
  elemental real(dp) function gaussian_in_period(period, log10_peak_period, width)
    real(dp), intent(in) :: period, log10_peak_period, width

    gaussian_in_period = exp(-(log10(period) - log10_peak_period)**2 / (2 * width**2))
  end function gaussian_in_period

end module rupdir_bayless_terms
