!> Bea24 for one site in default reals, with the arguments and conventions of the authors' Fortran.
module rupdir_single_precision
  use rupdir_kinds, only: dp, max_coordinate, max_depth, max_length, status_ok, status_bad_site, status_bad_rupture, &
                          status_bad_period, status_bad_option
  use rupdir_bea24, only: bea24_model, set_bea24, bea24_terms, bea24_reaches, bea24_amplitude, bea24_reduction, &
                          centering_haz45
  use rupdir_vector_math, only: all_between
  implicit none
  private
  public :: bea24_single

contains

  !> The period is held to 0.01 to 10 s, and the reduction of phi comes back negated, which is HAZ's sign for one.
  !> As with the authors' routine, it is for the caller to keep to the model's magnitudes and mechanisms.
  pure subroutine bea24_single(magnitude, u, t, r_y0, s_min, s_max, ztor, rake, period, variant, f_d, signed_phi, &
                               status)
    real, intent(in) :: magnitude, u, t, r_y0, s_min, s_max, ztor, rake, period
    integer, intent(in) :: variant
    real, intent(out) :: f_d, signed_phi
    integer, intent(out) :: status
    type(bea24_model) :: model
    real(dp) :: m, z, held_period, site(3), term(1, 1)

    f_d = 0
    signed_phi = 0
    m = magnitude
    z = ztor
    site = real([u, t, r_y0], dp)
    status = status_ok
    if (.not. all_between(site, -max_coordinate, max_coordinate)) status = status_bad_site
    if (.not. all_between(real([-s_min, s_max], dp), 0.0_dp, max_length)) status = status_bad_rupture
    if (.not. (all_between([m], 3.01_dp, 10.0_dp) .and. all_between([z], -0.001_dp, max_depth))) then
      status = status_bad_rupture
    end if
    if (.not. all_between([real(rake, dp)], -360.0_dp, 360.0_dp)) status = status_bad_rupture
    if (.not. all_between([real(period, dp)], -1.0_dp, 1000.0_dp)) status = status_bad_period
    if (variant /= 1 .and. variant /= 2) status = status_bad_option
    if (status /= status_ok) return
    site = [as_meant(u), as_meant(t), as_meant(r_y0)]
    if (.not. bea24_reaches(m, site(2), site(3), z)) return

    held_period = min(max(real(period, dp), 0.01_dp), 10.0_dp)
    call set_bea24(model, variant, centering_haz45, m, real(rake, dp), z, as_meant(s_min), as_meant(s_max), [0.0_dp], &
                   [1.0_dp], 1)
    call bea24_terms(model, 1, site(1:1), site(2:2), site(3:3), term)
    f_d = real(bea24_amplitude(variant, m, held_period) * term(1, 1))
    signed_phi = -real(bea24_reduction(variant, held_period))
  end subroutine bea24_single

  !> In single precision 0.7 is a little less than 0.7, which would cost the sum its seventh point.
  pure real(dp) function as_meant(length)
    real, intent(in) :: length

    as_meant = anint(10 * real(length, dp)) / 10
    if (abs(as_meant - length) > spacing(length)) as_meant = length
  end function as_meant

end module rupdir_single_precision
