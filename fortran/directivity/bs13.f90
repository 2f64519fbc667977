!> BS13: Bayless and Somerville (2013), chapter 2 of PEER report 2013/09, for RotD50, fault-normal and fault-parallel.
!>
!> Equation labels are those of docs/somerville.md. It has no effect up to M 5 or 0.5 s, and its table ends at 10 s.
!> An oblique rupture mixes two terms that change with period in different ways, so it is set up for one period.
module rupdir_bs13
  use rupdir_kinds, only: dp, degree
  use rupdir_interpolation, only: at_period
  use rupdir_map_model, only: clip
  use rupdir_pairs, only: scale_by_site
  use rupdir_somerville_plane, only: plane_model, set_plane, locate, along_strike, down_dip
  use rupdir_surface, only: rupture_surface, placed_hypocenters
  use rupdir_vector_math, only: log_in_place, sine_and_cosine
  implicit none
  private
  public :: bs13_model, set_bs13

  integer, parameter :: strike_slip = 1, dip_slip = 2
  real(dp), parameter :: table(7, 10, 2) = reshape([ &
    ! period  RotD50 C0  C1         FN C0      C1         FP C0      C1
     0.50_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp, &
     0.75_dp,  0.000_dp,  0.000_dp, -0.080_dp,  0.055_dp,  0.000_dp,  0.000_dp, &
     1.00_dp, -0.120_dp,  0.075_dp, -0.225_dp,  0.110_dp,  0.015_dp,  0.000_dp, &
     1.50_dp, -0.175_dp,  0.090_dp, -0.300_dp,  0.135_dp,  0.030_dp, -0.025_dp, &
     2.00_dp, -0.210_dp,  0.095_dp, -0.325_dp,  0.160_dp,  0.050_dp, -0.040_dp, &
     3.00_dp, -0.235_dp,  0.099_dp, -0.365_dp,  0.185_dp,  0.070_dp, -0.045_dp, &
     4.00_dp, -0.255_dp,  0.103_dp, -0.390_dp,  0.205_dp,  0.080_dp, -0.050_dp, &
     5.00_dp, -0.275_dp,  0.108_dp, -0.410_dp,  0.215_dp,  0.090_dp, -0.060_dp, &
     7.50_dp, -0.290_dp,  0.112_dp, -0.420_dp,  0.220_dp,  0.100_dp, -0.070_dp, &
    10.00_dp, -0.300_dp,  0.115_dp, -0.425_dp,  0.225_dp,  0.108_dp, -0.071_dp, &
    ! dip slip
     0.50_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp, &
     0.75_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp, &
     1.00_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp, &
     1.50_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp,  0.000_dp, &
     2.00_dp,  0.000_dp,  0.034_dp,  0.000_dp,  0.056_dp,  0.000_dp,  0.030_dp, &
     3.00_dp, -0.033_dp,  0.093_dp, -0.034_dp,  0.120_dp, -0.034_dp,  0.080_dp, &
     4.00_dp, -0.089_dp,  0.128_dp, -0.092_dp,  0.142_dp, -0.110_dp,  0.120_dp, &
     5.00_dp, -0.133_dp,  0.150_dp, -0.115_dp,  0.160_dp, -0.175_dp,  0.150_dp, &
     7.50_dp, -0.160_dp,  0.165_dp, -0.122_dp,  0.165_dp, -0.195_dp,  0.170_dp, &
    10.00_dp, -0.176_dp,  0.179_dp, -0.125_dp,  0.170_dp, -0.200_dp,  0.175_dp], [7, 10, 2])

  type, extends(plane_model) :: bs13_model
    real(dp) :: f_m, share(2)  !< of each mechanism
    !> Factors on each mechanism's footprint and term: its share, and for an oblique rupture C0 and C1 too.
    real(dp) :: on_footprint(2), on_term(2)
  contains
    procedure :: terms => bs13_terms
    procedure :: coefficients => bs13_coefficients
    procedure :: parts => bs13_parts
  end type bs13_model

contains

  pure subroutine set_bs13(self, component, magnitude, rake, period, surface, placed)
    type(bs13_model), intent(out) :: self
    integer, intent(in) :: component
    real(dp), intent(in) :: magnitude, rake, period
    type(rupture_surface), intent(in) :: surface
    type(placed_hypocenters), intent(in) :: placed
    real(dp) :: q, a
    integer :: k

    call set_plane(self, component, surface, placed)
    q = min(abs(rake), 180 - abs(rake))
    a = merge(0.0_dp, merge(1.0_dp, q / 90, q >= 60), q <= 30)  ! B3
    self%share = [1 - a, a]
    self%f_m = clip((magnitude - 5) / 1.5_dp)
    self%reach = maxval([self%length, 2 * self%width], self%share > 0)
    self%on_footprint = self%share
    self%on_term = self%share
    if (all(self%share > 0)) then
      self%on_footprint = self%share * [(coefficient(self, 0, k, period), k=1, 2)]
      self%on_term = self%share * [(coefficient(self, 1, k, period), k=1, 2)]
    end if
  end subroutine set_bs13

  !> C0 or C1
  pure real(dp) function coefficient(self, which, mechanism, period)
    type(bs13_model), intent(in) :: self
    integer, intent(in) :: which, mechanism
    real(dp), intent(in) :: period

    coefficient = at_period(table(1, :, mechanism), table(2 * self%component + which, :, mechanism), period)
  end function coefficient

  !> A mechanism's predictor for each hypocenter and site, and its taper at each site.
  pure subroutine predict(self, mechanism, n, u, t, r_rup, predictor, taper)
    type(bs13_model), intent(in) :: self
    integer, intent(in) :: mechanism, n
    real(dp), intent(in) :: u(n), t(n), r_rup(n)
    real(dp), intent(out) :: predictor(size(self%weights) * n), taper(n)
    real(dp), parameter :: least = 1.0e-18_dp  ! km^2; added above and below, it makes A 1 on the trace
    real(dp) :: cos2(size(predictor)), sin_rho(n), cos_rho(n)

    if (mechanism == strike_slip) then  ! B1
      call along_strike(self, n, u, t, predictor, cos2)
      predictor = max(predictor, exp(1.0_dp))
      call log_in_place(size(predictor), predictor)
      predictor = predictor * cos2
      taper = clip(2 - r_rup * (2 / self%length))
    else  ! B2
      call down_dip(self, n, t, predictor, cos2)
      predictor = max(predictor, 1.0_dp)
      call log_in_place(size(predictor), predictor)
      call sine_and_cosine(n, min(max(t * (1 / (self%width * degree)), -90.0_dp), 120.0_dp), sin_rho, cos_rho)
      call scale_by_site(n, cos_rho, size(self%weights), predictor)
      taper = clip(4 - r_rup * (2 / self%width)) * (t**2 + least) &
              / (t**2 + max(u - self%u_max, self%u_min - u, 0.0_dp)**2 + least)
    end if
  end subroutine predict

  pure subroutine bs13_terms(self, n, x, y, term, footprint)
    class(bs13_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: term(size(self%weights) * n), footprint(n)
    real(dp) :: u(n), t(n), r_rup(n), taper(n), predictor(size(term))
    integer :: k

    call locate(self, n, x, y, u, t, r_rup)
    term = 0
    footprint = 0
    do k = strike_slip, dip_slip
      if (self%share(k) <= 0) cycle
      call predict(self, k, n, u, t, r_rup, predictor, taper)
      call scale_by_site(n, taper, size(self%weights), predictor)
      term = term + self%on_term(k) * predictor
      footprint = footprint + self%on_footprint(k) * taper
    end do
  end subroutine bs13_terms

  pure subroutine bs13_coefficients(self, period, slope, offset, reduction)
    class(bs13_model), intent(in) :: self
    real(dp), intent(in) :: period
    real(dp), intent(out) :: slope, offset, reduction

    slope = self%f_m
    offset = self%f_m
    reduction = 0
    if (all(self%share > 0)) return
    slope = slope * coefficient(self, 1, maxloc(self%share, 1), period)
    offset = offset * coefficient(self, 0, maxloc(self%share, 1), period)
  end subroutine bs13_coefficients

  pure subroutine bs13_parts(self, n, x, y, parts)
    class(bs13_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: parts(:, :)
    real(dp), dimension(n) :: u, t, r_rup, s, d, cos2_theta, cos2_phi, g_ss, taper_ss, g_ds, taper_ds

    call locate(self, n, x, y, u, t, r_rup)
    call along_strike(self, n, u, t, s, cos2_theta)
    call down_dip(self, n, t, d, cos2_phi)
    call predict(self, strike_slip, n, u, t, r_rup, g_ss, taper_ss)
    call predict(self, dip_slip, n, u, t, r_rup, g_ds, taper_ds)
    parts = reshape([u - self%u_h(1), t, r_rup, max(s, exp(1.0_dp)), acos(sqrt(cos2_theta)) / degree, max(d, 1.0_dp), &
                     g_ss, taper_ss, g_ds, taper_ds], shape(parts))
  end subroutine bs13_parts

end module rupdir_bs13
