!> Abrahamson, Silva and Kamai (2014), Earthquake Spectra 30(3), 1025-1055, for mainshocks.
!>
!> For M 3 to 8.5, R_rup to 300 km and Vs30 from 180 m/s. It has terms for China, Japan and Taiwan.
module rupdir_ask14
  use rupdir_kinds, only: dp, degree
  use rupdir_gmm, only: gmm_t, records_t, motion_t, lanes, china, japan, taiwan, ln, e_to, ramp, flag, known, &
                        or_default, cos_degrees, is_normal
  implicit none
  private

  type :: coefficients_t
    sequence
    real(dp) :: period, m1, v_lin, b, a1, a2, a6, a8, a10, a12, a13, a15, a17, a43_to_46(4), a25, a28, a29, a31, &
                a36_to_42(7), s1e, s2e, s1m, s2m, s5, s6
  end type coefficients_t

  ! a7 and a11 are 0, so reverse faulting has no term.
  real(dp), parameter :: m2 = 5, a3 = 0.275_dp, a4 = -0.1_dp, a5 = -0.41_dp, c4 = 4.5_dp, site_c = 2.4_dp, n = 1.5_dp
  real(dp), parameter :: s3 = 0.47_dp, s4 = 0.36_dp, phi_amp = 0.4_dp, rock_vs30 = 1180
  ! The middles of the paper's bins of Vs30, between which the coefficients of the basin and of Japan are interpolated.
  real(dp), parameter :: basin_vs30(4) = [150, 250, 400, 700], japan_vs30(7) = [150, 250, 350, 450, 600, 850, 1150]

  type, extends(gmm_t), public :: ask14_t
    private
    real(dp), dimension(lanes) :: ln_r, normal, hanging_wall, depth, ln_vs30, vs30_to_n, phi_ramp, tau_a
    real(dp) :: basin(lanes, 4), japan_share(lanes, 7)
  contains
    procedure :: prepare, evaluate
  end type ask14_t

contains

  pure subroutine prepare(self, x, pga_row)
    class(ask14_t), intent(inout) :: self
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: pga_row(:)
    real(dp), dimension(lanes) :: z1_ref, ln_depth_ratio
    integer :: k

    self%ln_r = ln(x%r_rup**2 + (1 + (c4 - 1) * ramp(x%magnitude, 4.0_dp, 5.0_dp))**2) / 2  ! Equations 3 and 4
    self%normal = is_normal(x%rake) * ramp(x%magnitude, 4.0_dp, 5.0_dp)  ! Equation 6
    self%hanging_wall = hanging_wall_tapers(x)
    self%depth = ramp(x%ztor, 0.0_dp, 20.0_dp)  ! Equation 16
    self%ln_vs30 = ln(x%vs30)
    self%vs30_to_n = x%vs30 * sqrt(x%vs30)

    if (x%region == japan) then
      z1_ref = e_to(-5.23_dp / 2 * ln((x%vs30**2 + 412.0_dp**2) / (1360.0_dp**2 + 412.0_dp**2))) / 1000  ! Equation 19
      self%japan_share = shares(x%vs30, japan_vs30)
      self%phi_ramp = ramp(x%r_rup, 30.0_dp, 80.0_dp)  ! Equation 26
    else
      z1_ref = e_to(-7.67_dp / 4 * ln((x%vs30**4 + 610.0_dp**4) / (1360.0_dp**4 + 610.0_dp**4))) / 1000  ! Equation 18
      self%phi_ramp = ramp(x%magnitude, 4.0_dp, 6.0_dp)  ! Equation 24
    end if
    ln_depth_ratio = ln((or_default(x%z1p0, z1_ref) + 0.01_dp) / (z1_ref + 0.01_dp))  ! Equation 17
    self%basin = shares(x%vs30, basin_vs30)
    do k = 1, size(basin_vs30)
      self%basin(:, k) = self%basin(:, k) * ln_depth_ratio
    end do
    self%tau_a = s3 + (s4 - s3) * ramp(x%magnitude, 5.0_dp, 7.0_dp)  ! Equation 25
  end subroutine prepare

  !> Equation 10, without a13.
  pure function hanging_wall_tapers(x) result(tapers)
    type(records_t), intent(in) :: x
    real(dp), dimension(lanes) :: tapers, t1, t2, t3, t4, t5, m, across, r_y1, has_r_y0

    t1 = min(90 - x%dip, 60.0_dp) / 45  ! Equation 11
    m = x%magnitude - 6.5_dp
    t2 = flag(m > -1) * (1 + 0.2_dp * m - 0.8_dp * min(m, 0.0_dp)**2)  ! Equation 12
    across = x%r_x / max(x%width * cos_degrees(x%dip), 1.0e-30_dp)  ! R_x / R_1
    t3 = merge(0.25_dp + 1.5_dp * across - 0.75_dp * across**2, max(1.5_dp - across / 2, 0.0_dp), across < 1)  ! 13
    t4 = max(1 - x%ztor**2 / 100, 0.0_dp)  ! Equation 14
    r_y1 = x%r_x * tan(20 * degree)
    has_r_y0 = known(x%r_y0)
    t5 = has_r_y0 * ramp(or_default(x%r_y0, r_y1) - r_y1, 5.0_dp, 0.0_dp) &  ! Equation 15a
         + (1 - has_r_y0) * ramp(x%r_jb, 30.0_dp, 0.0_dp)  ! Equation 15b
    tapers = flag(x%r_x >= 0) * t1 * t2 * t3 * t4 * t5
  end function hanging_wall_tapers

  !> The weight of each node in linear interpolation, which is level beyond the ends.
  pure function shares(vs30, nodes) result(share)
    real(dp), intent(in) :: vs30(lanes), nodes(:)
    real(dp) :: share(lanes, size(nodes))
    integer :: k

    share(:, 1) = 1
    do k = 2, size(nodes)
      share(:, k) = ramp(vs30, nodes(k - 1), nodes(k))
      share(:, k - 1) = share(:, k - 1) - share(:, k)
    end do
  end function shares

  pure subroutine evaluate(self, x, row, y)
    class(ask14_t), intent(in) :: self
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: row(:)
    type(motion_t), intent(out) :: y
    real(dp), dimension(lanes) :: m, base, ln_ratio, sa_1180, soil, slope, phi_a
    real(dp) :: ln_v1, ln_v_lin, linear, attenuation, japan_rock
    type(coefficients_t) :: c
    integer :: k

    c = transfer(row, c)
    ln_v1 = log(1500.0_dp) - 0.35_dp * log(max(c%period, 0.5_dp) / 0.5_dp)  ! Equation 9
    if (c%period >= 3) ln_v1 = log(800.0_dp)
    ln_v_lin = log(c%v_lin)
    linear = c%a10 + c%b * n
    attenuation = c%a17
    japan_rock = 0
    select case (x%region)  ! Equations 20 to 23
    case (taiwan)
      attenuation = attenuation + c%a25
      linear = linear + c%a31
    case (china)
      attenuation = attenuation + c%a28
    case (japan)
      attenuation = attenuation + c%a29
      japan_rock = c%a36_to_42(7)
    case default
    end select

    m = max(x%magnitude, m2)
    base = c%a1 + a4 * min(m - c%m1, 0.0_dp) + a5 * max(m - c%m1, 0.0_dp) + c%a8 * (8.5_dp - m)**2 &
           + c%a6 * (x%magnitude - m) + (c%a2 + a3 * (m - c%m1)) * self%ln_r + attenuation * x%r_rup &  ! Equation 2
           + c%a12 * self%normal + c%a13 * self%hanging_wall + c%a15 * self%depth

    ! Equations 7 and 8, as the linear term plus what soil adds to it, which is 0 from V_lin up.
    ln_ratio = min(self%ln_vs30, ln_v1) - ln_v_lin
    y%ln_median = base + linear * ln_ratio
    slope = 1
    if (c%b /= 0 .and. any(x%vs30 < c%v_lin)) then
      sa_1180 = e_to(base + (linear * (min(log(rock_vs30), ln_v1) - ln_v_lin) + japan_rock))
      soil = site_c * merge(self%vs30_to_n * (1 / (c%v_lin * sqrt(c%v_lin))), 1.0_dp, ln_ratio < 0)
      y%ln_median = y%ln_median + c%b * (ln((sa_1180 + soil) / (sa_1180 + site_c)) - n * min(ln_ratio, 0.0_dp))
      slope = 1 + c%b * sa_1180 * (site_c - soil) / ((sa_1180 + soil) * (sa_1180 + site_c))  ! 1 + Equation 30
    end if
    do k = 1, size(basin_vs30)
      y%ln_median = y%ln_median + c%a43_to_46(k) * self%basin(:, k)
    end do

    if (x%region == japan) then
      do k = 1, size(japan_vs30)
        y%ln_median = y%ln_median + c%a36_to_42(k) * self%japan_share(:, k)
      end do
      phi_a = c%s5 + (c%s6 - c%s5) * self%phi_ramp
    else
      phi_a = (c%s1e + (c%s1m - c%s1e) * x%measured) * (1 - self%phi_ramp) &
              + (c%s2e + (c%s2m - c%s2e) * x%measured) * self%phi_ramp
    end if
    y%phi = sqrt((phi_a**2 - phi_amp**2) * slope**2 + phi_amp**2)  ! Equations 27 and 28
    y%tau = self%tau_a * abs(slope)  ! Equation 29
    y%sigma = sqrt(y%phi**2 + y%tau**2)
  end subroutine evaluate

end module rupdir_ask14
