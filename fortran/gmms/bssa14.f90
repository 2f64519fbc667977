!> Boore, Stewart, Seyhan and Atkinson (2014), Earthquake Spectra 30(3), 1057-1085.
!>
!> For M 3 to 8.5 (7 for normal faulting), R_JB to 400 km and Vs30 from 150 to 1500 m/s. Its attenuation differs in
!> China and Turkey and in Italy and Japan, and its usual basin depth in Japan.
module rupdir_bssa14
  use rupdir_kinds, only: dp
  use rupdir_gmm, only: gmm_t, records_t, motion_t, lanes, china, italy, japan, turkey, ln, e_to, ramp, or_default, &
                        is_reverse, is_normal, mean_z1p0
  implicit none
  private

  type :: coefficients_t
    sequence
    real(dp) :: period, e1, e2, e3, e4, e5, e6, m_h, c1, c2, c3, h, dc3_ct, dc3_ij, c, v_c, f4, f5, f6, f7, r1, r2, &
                dphi_r, dphi_v, phi1, phi2, tau1, tau2
  end type coefficients_t

  real(dp), parameter :: m_ref = 4.5_dp, r_ref = 1, v_ref = 760, f3 = 0.1_dp, v1 = 225, v2 = 300

  type, extends(gmm_t), public :: bssa14_t
    private
    real(dp), dimension(lanes) :: normal, reverse, ln_vs30, ln_r_jb, shaking, dz1, large, soft
  contains
    procedure :: prepare, evaluate
  end type bssa14_t

contains

  pure subroutine prepare(self, x, pga_row)
    class(bssa14_t), intent(inout) :: self
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: pga_row(:)
    real(dp) :: usual(lanes)
    type(coefficients_t) :: pga

    pga = transfer(pga_row, pga)
    self%normal = is_normal(x%rake)
    self%reverse = is_reverse(x%rake)
    self%ln_vs30 = ln(x%vs30)
    self%ln_r_jb = ln(max(x%r_jb, 1.0_dp))
    self%shaking = ln(1 + e_to(on_rock(self, x, pga)) * (1 / f3))  ! Equation 7
    usual = mean_z1p0(x)  ! Equations 11 and 12
    self%dz1 = or_default(x%z1p0, usual) - usual  ! Equation 10
    self%large = ramp(x%magnitude, 4.5_dp, 5.5_dp)
    self%soft = ramp(self%ln_vs30, log(v2), log(v1))
  end subroutine prepare

  !> The source and path terms.
  pure function on_rock(self, x, c) result(ln_y)
    type(bssa14_t), intent(in) :: self
    type(records_t), intent(in) :: x
    type(coefficients_t), intent(in) :: c
    real(dp), dimension(lanes) :: ln_y, below, r
    real(dp) :: c3

    c3 = c%c3
    if (x%region == china .or. x%region == turkey) c3 = c3 + c%dc3_ct
    if (x%region == italy .or. x%region == japan) c3 = c3 + c%dc3_ij
    below = min(x%magnitude - c%m_h, 0.0_dp)
    r = sqrt(x%r_jb**2 + c%h**2)  ! Equation 4
    ln_y = c%e1 + (c%e2 - c%e1) * self%normal + (c%e3 - c%e1) * self%reverse &
           + c%e4 * below + c%e5 * below**2 + c%e6 * max(x%magnitude - c%m_h, 0.0_dp) &  ! Equation 2
           + (c%c1 + c%c2 * (x%magnitude - m_ref)) * ln(r / r_ref) + c3 * (r - r_ref)  ! Equation 3
  end function on_rock

  pure subroutine evaluate(self, x, row, y)
    class(bssa14_t), intent(in) :: self
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: row(:)
    type(motion_t), intent(out) :: y
    real(dp) :: f2(lanes), ln_v_c
    type(coefficients_t) :: c

    c = transfer(row, c)
    ln_v_c = log(c%v_c)
    f2 = c%f4 * exp(c%f5 * (v_ref - 360)) * (e_to(c%f5 * min(x%vs30 - v_ref, 0.0_dp)) - 1)  ! Equation 8
    y%ln_median = on_rock(self, x, c) + c%c * (min(self%ln_vs30, ln_v_c) - log(v_ref)) &  ! Equation 6
                  + f2 * self%shaking + min(c%f6 * self%dz1, c%f7)  ! Equations 7 and 9
    y%tau = c%tau1 + (c%tau2 - c%tau1) * self%large  ! Equation 14
    y%phi = c%phi1 + (c%phi2 - c%phi1) * self%large &  ! Equation 17
            + c%dphi_r * ramp(self%ln_r_jb, log(c%r1), log(c%r2)) - c%dphi_v * self%soft  ! Equations 16 and 15
    y%sigma = sqrt(y%phi**2 + y%tau**2)  ! Equation 13
  end subroutine evaluate

end module rupdir_bssa14
