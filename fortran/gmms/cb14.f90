!> Campbell and Bozorgnia (2014), Earthquake Spectra 30(3), 1087-1115.
!>
!> For M 3.3 to 8.5 (8 for reverse and 7.5 for normal faulting), R_rup to 300 km and Vs30 from 150 to 1500 m/s. Its
!> attenuation differs in China and in Italy and Japan, and its site terms in Japan.
module rupdir_cb14
  use rupdir_kinds, only: dp
  use rupdir_gmm, only: gmm_t, records_t, motion_t, lanes, china, italy, japan, ln, e_to, ramp, flag, or_default, &
                        cos_degrees, is_normal
  implicit none
  private

  type :: coefficients_t
    sequence
    real(dp) :: period, c0, c1, c2, c3, c4, c5, c6, c7, c9, c10, c11, c12, c13, c14, c15, c16, c17, c18, c19, c20, &
                dc20_jp, dc20_ch, k1, k2, k3, a2, h1, h2, h3, h5, h6, tau1, tau2, phi1, phi2, rho
  end type coefficients_t

  ! c8 is 0, so reverse faulting has no term.
  real(dp), parameter :: site_c = 1.88_dp, n = 1.18_dp, phi_ln_af = 0.3_dp, rock_vs30 = 1100

  type :: site_t
    real(dp), dimension(lanes) :: ln_vs30, shallow, deep
  end type site_t

  type, extends(gmm_t), public :: cb14_t
    private
    real(dp), dimension(lanes) :: normal, hanging_wall, above, near, far, hypocenter, large, small, vs30_to_n
    real(dp), dimension(lanes) :: a_1100, ln_pga, tau_pga, phi_pga
    type(site_t) :: site
  contains
    procedure :: prepare, evaluate
  end type cb14_t

contains

  pure subroutine prepare(self, x, pga_row)
    class(cb14_t), intent(inout) :: self
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: pga_row(:)
    real(dp), dimension(lanes) :: r1, span, usual_z_hyp, ln_vs30, base, alpha
    type(coefficients_t) :: pga

    pga = transfer(pga_row, pga)
    self%small = ramp(x%magnitude, 5.5_dp, 4.5_dp)
    self%large = ramp(x%magnitude, 5.5_dp, 6.5_dp)
    self%normal = is_normal(x%rake) * (1 - self%small)  ! Equations 4 to 6

    r1 = x%width * cos_degrees(x%dip)  ! Equation 11
    span = 62 * x%magnitude - 350 - r1  ! R_2 - R_1, by Equation 12
    self%above = flag(x%r_x < r1)
    self%near = x%r_x / max(r1, 1.0e-30_dp)
    self%far = (x%r_x - r1) / sign(max(abs(span), 1.0e-30_dp), span)
    self%hanging_wall = flag(x%r_x >= 0) * (1 - min(x%r_jb, x%r_rup) / max(x%r_rup, 1.0e-30_dp)) &  ! Equation 13
                        * self%large * flag(x%ztor <= 16.66_dp) * (1 - 0.06_dp * x%ztor) * (90 - x%dip) / 45  ! 14 to 16

    usual_z_hyp = x%ztor + min(0.9_dp * x%width * cos_degrees(90 - x%dip), &  ! Equations 35 to 37
      e_to(min(-4.317_dp + 0.984_dp * x%magnitude, 2.325_dp) + min(0.0445_dp * (x%dip - 40), 0.0_dp)))
    self%hypocenter = 13 * ramp(or_default(x%z_hyp, usual_z_hyp), 7.0_dp, 20.0_dp)  ! Equation 22

    base = source_and_path(self, x, pga)
    ln_vs30 = log(rock_vs30)
    self%a_1100 = e_to(base + linear_site(site_of(ln_vs30, usual_z2p5(ln_vs30, x%region)), x%region, pga))
    ln_vs30 = ln(x%vs30)
    self%site = site_of(ln_vs30, or_default(x%z2p5, usual_z2p5(ln_vs30, x%region)))
    self%vs30_to_n = e_to(n * ln_vs30)
    base = base + linear_site(self%site, x%region, pga)
    call add_soil(self, x, pga, base, alpha)
    self%ln_pga = base
    self%tau_pga = pga%tau2 + (pga%tau1 - pga%tau2) * self%small
    self%phi_pga = sqrt((pga%phi2 + (pga%phi1 - pga%phi2) * self%small)**2 - phi_ln_af**2)
  end subroutine prepare

  !> Equations 33 and 34.
  pure function usual_z2p5(ln_vs30, region) result(z2p5)
    real(dp), intent(in) :: ln_vs30(lanes)
    integer, intent(in) :: region
    real(dp) :: z2p5(lanes)

    z2p5 = e_to(merge(5.359_dp, 7.089_dp, region == japan) - merge(1.102_dp, 1.144_dp, region == japan) * ln_vs30)
  end function usual_z2p5

  !> Equation 20, without its coefficients.
  pure type(site_t) function site_of(ln_vs30, z2p5) result(site)
    real(dp), intent(in) :: ln_vs30(lanes), z2p5(lanes)

    site%ln_vs30 = ln_vs30
    site%shallow = min(z2p5 - 1, 0.0_dp)
    site%deep = exp(-0.75_dp) * (1 - e_to(-0.25_dp * max(z2p5 - 3, 0.0_dp)))
  end function site_of

  pure function source_and_path(self, x, c) result(ln_y)
    type(cb14_t), intent(in) :: self
    type(records_t), intent(in) :: x
    type(coefficients_t), intent(in) :: c
    real(dp), dimension(lanes) :: ln_y, across
    real(dp) :: c20

    c20 = c%c20
    if (x%region == italy .or. x%region == japan) c20 = c20 + c%dc20_jp
    if (x%region == china) c20 = c20 + c%dc20_ch
    across = self%above * (c%h1 + c%h2 * self%near + c%h3 * self%near**2) &  ! Equations 8 to 10
             + (1 - self%above) * max(1 + c%h5 * self%far + c%h6 * self%far**2, 0.0_dp)
    associate (m => x%magnitude)
      ln_y = c%c0 + c%c1 * m + c%c2 * max(m - 4.5_dp, 0.0_dp) + c%c3 * max(m - 5.5_dp, 0.0_dp) &
             + c%c4 * max(m - 6.5_dp, 0.0_dp) &  ! Equation 2
             + (c%c5 + c%c6 * m) * ln(x%r_rup**2 + c%c7**2) / 2 &  ! Equation 3
             + c%c9 * self%normal &  ! Equation 4
             + c%c10 * across * self%hanging_wall * (1 + c%a2 * (m - 6.5_dp)) &  ! Equations 7 and 14
             + self%hypocenter * (c%c17 + (c%c18 - c%c17) * self%large) &  ! Equations 21 and 23
             + c%c19 * x%dip * self%small &  ! Equation 24
             + c20 * max(x%r_rup - 80, 0.0_dp)  ! Equation 25
    end associate
  end function source_and_path

  !> Equations 17 to 20, with the form of Equation 18 that holds above k1.
  pure function linear_site(site, region, c) result(term)
    type(site_t), intent(in) :: site
    integer, intent(in) :: region
    type(coefficients_t), intent(in) :: c
    real(dp) :: term(lanes), ln_k1

    ln_k1 = log(c%k1)
    term = (c%c11 + c%k2 * n) * (site%ln_vs30 - ln_k1) + c%c14 * site%shallow + c%c16 * c%k3 * site%deep
    if (region == japan) term = term + (c%c12 + c%k2 * n) * min(site%ln_vs30 - log(200.0_dp), 0.0_dp) &
                                + (c%c13 + c%k2 * n) * (site%ln_vs30 - ln_k1) + c%c15 * site%shallow
  end function linear_site

  !> What Equation 18 adds to that below k1, and its slope against ln A_1100, which is Equation 31.
  pure subroutine add_soil(self, x, c, ln_y, alpha)
    type(cb14_t), intent(in) :: self
    type(records_t), intent(in) :: x
    type(coefficients_t), intent(in) :: c
    real(dp), intent(inout) :: ln_y(lanes)
    real(dp), intent(out) :: alpha(lanes)
    real(dp) :: soil(lanes), ln_ratio(lanes), scale

    alpha = 0
    if (c%k2 == 0 .or. all(x%vs30 >= c%k1)) return
    scale = c%k1**(-n)
    ln_ratio = self%site%ln_vs30 - log(c%k1)
    soil = site_c * merge(self%vs30_to_n * scale, 1.0_dp, ln_ratio < 0)
    ln_y = ln_y + c%k2 * (ln((self%a_1100 + soil) / (self%a_1100 + site_c)) - n * min(ln_ratio, 0.0_dp))
    alpha = c%k2 * self%a_1100 * (site_c - soil) / ((self%a_1100 + soil) * (self%a_1100 + site_c))
  end subroutine add_soil

  pure subroutine evaluate(self, x, row, y)
    class(cb14_t), intent(in) :: self
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: row(:)
    type(motion_t), intent(out) :: y
    real(dp), dimension(lanes) :: alpha, tau, phi
    type(coefficients_t) :: c

    c = transfer(row, c)
    y%ln_median = source_and_path(self, x, c) + linear_site(self%site, x%region, c)
    call add_soil(self, x, c, y%ln_median, alpha)
    if (c%period < 0.25_dp) y%ln_median = max(y%ln_median, self%ln_pga)  ! Equation 1

    tau = c%tau2 + (c%tau1 - c%tau2) * self%small  ! Equation 27
    phi = c%phi2 + (c%phi1 - c%phi2) * self%small  ! Equation 28
    if (any(alpha /= 0)) then
      tau = sqrt(tau**2 + alpha * self%tau_pga * (alpha * self%tau_pga + 2 * c%rho * tau))  ! Equation 29
      phi = sqrt(phi**2 + alpha * self%phi_pga * (alpha * self%phi_pga + 2 * c%rho * sqrt(phi**2 - phi_ln_af**2)))  ! 30
    end if
    y%tau = tau
    y%phi = phi
    y%sigma = sqrt(phi**2 + tau**2)  ! Equation 32
  end subroutine evaluate

end module rupdir_cb14
