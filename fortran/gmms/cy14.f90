!> Chiou and Youngs (2014), Earthquake Spectra 30(3), 1117-1153.
!>
!> For M 3.5 to 8.5 (8 for dip slip), R_rup to 300 km, Z_tor to 20 km and Vs30 from 180 to 1500 m/s. Its attenuation
!> differs in China (Wenchuan) and in Italy and Japan, and its site terms and phi in Japan.
module rupdir_cy14
  use rupdir_kinds, only: dp
  use rupdir_gmm, only: gmm_t, records_t, motion_t, lanes, china, italy, japan, ln, e_to, ramp, flag, or_default, &
                        cos_degrees, mean_z1p0
  implicit none
  private

  type :: coefficients_t
    sequence
    real(dp) :: period, c1, c1a, c1b, c1c, c1d, c3, c5, c6, c7, c7b, c8, c8b, c9, c9a, c9b, c11b, c_hm, c_m, c_n, &
                c_gamma1, c_gamma2, c_gamma3, gamma_ji, gamma_c, phi1, phi1_jp, phi2, phi3, phi4, phi5, phi5_jp, &
                tau1, tau2, sigma1, sigma2, sigma2_jp, sigma3
  end type coefficients_t

  ! c11 is 0.
  real(dp), parameter :: c2 = 1.06_dp, c4 = -2.1_dp, c4a = -0.5_dp, c_rb = 50, c8a = 0.2695_dp
  real(dp), parameter :: phi6 = 0.3_dp, phi6_jp = 0.8_dp  ! km
  real(dp), parameter :: rock_vs30 = 1130

  type, extends(gmm_t), public :: cy14_t
    private
    real(dp), dimension(lanes) :: reverse, normal, small, d_ztor, cos_dip, fixed, e_to_m, regional, directivity
    real(dp), dimension(lanes) :: hanging_wall, ln_vs30, basin, large
    logical :: has_directivity, has_hanging_wall
  contains
    procedure :: prepare, evaluate
  end type cy14_t

contains

  pure subroutine prepare(self, x, pga_row)
    class(cy14_t), intent(inout) :: self
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: pga_row(:)
    real(dp) :: usual(lanes)

    associate (m => x%magnitude)
      ! Normal-oblique faulting counts as strike slip.
      self%reverse = flag(min(x%rake - 30, 150 - x%rake) >= 0)
      self%normal = flag(min(x%rake + 120, -60 - x%rake) >= 0)
      self%small = sech(e_to(2 * max(m - 4.5_dp, 0.0_dp)))
      self%d_ztor = x%ztor - max(merge(2.704_dp - 1.226_dp * max(m - 5.849_dp, 0.0_dp), &  ! Equation 4
                                       2.673_dp - 1.136_dp * max(m - 4.970_dp, 0.0_dp), &  ! Equation 5
                                       self%reverse > 0), 0.0_dp)**2
      self%cos_dip = cos_degrees(x%dip)
      self%fixed = c2 * (m - 6) + (c4a - c4) * ln(x%r_rup**2 + c_rb**2) / 2
      self%e_to_m = e_to(m)
      self%regional = merge(1, 0, x%region == china)
      if (x%region == italy .or. x%region == japan) self%regional = flag(min(m - 6, 6.9_dp - m) > 0)
      self%directivity = ramp(x%r_rup, 70.0_dp, 40.0_dp) * ramp(m, 5.5_dp, 6.3_dp) * x%delta_dpp
      self%large = ramp(m, 5.0_dp, 6.5_dp)
    end associate
    self%hanging_wall = flag(x%r_x >= 0) * self%cos_dip * (1 - sqrt(x%r_jb**2 + x%ztor**2) / (x%r_rup + 1))
    self%has_directivity = any(self%directivity /= 0)
    self%has_hanging_wall = any(self%hanging_wall /= 0)
    self%ln_vs30 = min(ln(x%vs30) - log(rock_vs30), 0.0_dp)
    usual = mean_z1p0(x)
    self%basin = 1 - e_to((usual - or_default(x%z1p0, usual)) / merge(phi6_jp, phi6, x%region == japan))
  end subroutine prepare

  !> 1 / cosh(t), from exp(t).
  elemental real(dp) function sech(e_to_t)
    real(dp), intent(in) :: e_to_t

    sech = 2 * e_to_t / (e_to_t**2 + 1)
  end function sech

  !> Equation 11.
  pure function on_rock(self, x, c) result(ln_y)
    type(cy14_t), intent(in) :: self
    type(records_t), intent(in) :: x
    type(coefficients_t), intent(in) :: c
    real(dp), dimension(lanes) :: ln_y, growth, gamma, tanh_r_x

    associate (m => x%magnitude)
      growth = e_to(c%c6 * max(m - c%c_hm, 0.0_dp))
      gamma = (c%c_gamma1 + c%c_gamma2 * sech(max(self%e_to_m * exp(-c%c_gamma3), 1.0_dp))) &
              * (1 + (merge(c%gamma_c, c%gamma_ji, x%region == china) - 1) * self%regional)
      ln_y = c%c1 + (c%c1a + c%c1c * self%small) * self%reverse + (c%c1b + c%c1d * self%small) * self%normal &
             + (c%c7 + c%c7b * self%small) * self%d_ztor + c%c11b * self%small * self%cos_dip**2 &
             + self%fixed + (c2 - c%c3) / c%c_n * ln(1 + e_to(c%c_n * (c%c_m - m))) &
             + c4 * ln(x%r_rup + c%c5 * (growth + 1 / growth) / 2) + gamma * x%r_rup
      if (self%has_directivity) ln_y = ln_y + c%c8 * self%directivity * e_to(-c8a * (m - c%c8b)**2)
    end associate
    if (self%has_hanging_wall .and. c%c9 /= 0) then
      tanh_r_x = 2 / (1 + e_to(max(x%r_x, 0.0_dp) * (-2 / c%c9b))) - 1
      ln_y = ln_y + c%c9 * self%hanging_wall * (c%c9a + (1 - c%c9a) * tanh_r_x)
    end if
  end function on_rock

  pure subroutine evaluate(self, x, row, y)
    class(cy14_t), intent(in) :: self
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: row(:)
    type(motion_t), intent(out) :: y
    real(dp), dimension(lanes) :: ln_y_ref, y_ref, softness, slope
    type(coefficients_t) :: c

    c = transfer(row, c)
    if (x%region == japan) then
      c%phi1 = c%phi1_jp
      c%phi5 = c%phi5_jp
      c%sigma2 = c%sigma2_jp
    end if
    ln_y_ref = on_rock(self, x, c)
    y%ln_median = ln_y_ref + c%phi1 * self%ln_vs30 + c%phi5 * self%basin  ! Equation 12
    slope = 1  ! 1 + NL_0
    if (c%phi2 /= 0) then
      y_ref = e_to(ln_y_ref)
      softness = c%phi2 * exp(c%phi3 * (rock_vs30 - 360)) * (e_to(c%phi3 * min(x%vs30 - rock_vs30, 0.0_dp)) - 1)
      y%ln_median = y%ln_median + softness * ln(1 + y_ref * (1 / c%phi4))
      slope = 1 + softness * y_ref / (y_ref + c%phi4)
    end if

    ! Equation 13
    y%tau = abs(slope) * (c%tau1 + (c%tau2 - c%tau1) * self%large)
    y%phi = (c%sigma1 + (c%sigma2 - c%sigma1) * self%large) &
            * sqrt(c%sigma3 * (1 - x%measured) + 0.7_dp * x%measured + slope**2)
    y%sigma = sqrt(y%phi**2 + y%tau**2)
  end subroutine evaluate

end module rupdir_cy14
