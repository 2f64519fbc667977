!> SSGA97: Somerville, Smith, Graves and Abrahamson (1997), Seismological Research Letters 68(1), 199-222, as
!> modified by Abrahamson (2000), for the average horizontal component, fault-normal and fault-parallel.
!>
!> Equation labels are those of docs/somerville.md. It is for 0.6 to 5 s; the rows beyond are those of HAZ.
!> The split into components changes with period in its own way, so a component is set up for one period.
module rupdir_ssga97
  use rupdir_kinds, only: dp, degree
  use rupdir_interpolation, only: at_period
  use rupdir_map_model, only: clip
  use rupdir_pairs, only: scale_by_site
  use rupdir_somerville_plane, only: plane_model, set_plane, locate, along_strike, down_dip, average, fault_normal
  use rupdir_surface, only: rupture_surface, placed_hypocenters
  use rupdir_vector_math, only: log_in_place
  implicit none
  private
  public :: ssga97_model, set_ssga97, sigma_reduction

  real(dp), parameter :: farthest = 60  !< km
  real(dp), parameter :: on_limit = 1.0e-9_dp  !< km; a site this near a step of the model is inside it
  real(dp), parameter :: strike_slip_table(6, 10) = reshape([ &
    ! period   c1          c2          n1          n2          n3
     0.60_dp,  0.0000_dp,  0.0000_dp,  0.0000_dp,  0.0000_dp,  0.0000_dp, &
     0.75_dp, -0.0840_dp,  0.1850_dp,  0.0610_dp, -0.0155_dp,  0.0000_dp, &
     1.00_dp, -0.1920_dp,  0.4230_dp,  0.1040_dp, -0.0255_dp,  0.0000_dp, &
     1.50_dp, -0.3440_dp,  0.7590_dp,  0.1640_dp, -0.0490_dp,  0.0340_dp, &
     2.00_dp, -0.4520_dp,  0.9980_dp,  0.2070_dp, -0.0613_dp,  0.0590_dp, &
     3.00_dp, -0.6050_dp,  1.3330_dp,  0.3530_dp, -0.1007_dp,  0.0930_dp, &
     4.00_dp, -0.7130_dp,  1.5710_dp,  0.4560_dp, -0.1282_dp,  0.1180_dp, &
     5.00_dp, -0.7970_dp,  1.7570_dp,  0.4500_dp, -0.1269_dp,  0.1370_dp, &
     6.00_dp, -0.7970_dp,  1.7570_dp,  0.4240_dp, -0.1223_dp,  0.1520_dp, &
    10.00_dp,  0.0000_dp,  0.0000_dp,  0.4240_dp, -0.1223_dp,  0.1520_dp], [6, 10])
  real(dp), parameter :: dip_slip_table(6, 8) = reshape([ &
     0.60_dp,  0.0000_dp,  0.0000_dp,  0.0000_dp,  0.0000_dp,  0.0000_dp, &
     0.75_dp, -0.0450_dp,  0.0080_dp,  0.0610_dp, -0.0155_dp,  0.0000_dp, &
     1.00_dp, -0.1040_dp,  0.1780_dp,  0.1040_dp, -0.0255_dp,  0.0000_dp, &
     1.50_dp, -0.1860_dp,  0.3180_dp,  0.1640_dp, -0.0490_dp,  0.0340_dp, &
     2.00_dp, -0.2450_dp,  0.4180_dp,  0.2070_dp, -0.0613_dp,  0.0590_dp, &
     3.00_dp, -0.3270_dp,  0.5590_dp,  0.3530_dp, -0.1007_dp,  0.0930_dp, &
     4.00_dp, -0.3860_dp,  0.6590_dp,  0.4560_dp, -0.1282_dp,  0.1180_dp, &
     5.00_dp, -0.4310_dp,  0.7370_dp,  0.4500_dp, -0.1269_dp,  0.1370_dp], [6, 8])

  type, extends(plane_model) :: ssga97_model
    logical :: strike_slip
    real(dp) :: magnitude, f_m
    real(dp) :: c(5)  !< c1, c2 and n1 to n3 at the period of a component
  contains
    procedure :: terms => ssga97_terms
    procedure :: coefficients => ssga97_coefficients
    procedure :: parts => ssga97_parts
  end type ssga97_model

contains

  pure subroutine set_ssga97(self, component, magnitude, rake, period, surface, placed)
    type(ssga97_model), intent(out) :: self
    integer, intent(in) :: component
    real(dp), intent(in) :: magnitude, rake, period
    type(rupture_surface), intent(in) :: surface
    type(placed_hypocenters), intent(in) :: placed
    integer :: k

    call set_plane(self, component, surface, placed)
    self%reach = farthest
    self%strike_slip = abs(rake) <= 30 .or. abs(rake) >= 150
    self%magnitude = magnitude
    self%f_m = merge(clip(2 * magnitude - 12), merge(1.0_dp, 0.0_dp, magnitude >= 6.5_dp), self%strike_slip)
    self%c = [(coefficient(self%strike_slip, k, period), k=1, 5)]
  end subroutine set_ssga97

  pure real(dp) function coefficient(strike_slip, which, period)
    logical, intent(in) :: strike_slip
    integer, intent(in) :: which
    real(dp), intent(in) :: period

    if (strike_slip) then
      coefficient = at_period(strike_slip_table(1, :), strike_slip_table(1 + which, :), period)
    else
      coefficient = at_period(dip_slip_table(1, :), dip_slip_table(1 + which, :), period)
    end if
  end function coefficient

  !> S4, for strike slip at any magnitude and distance. It is subtracted from the total sigma, and not in quadrature.
  elemental real(dp) function sigma_reduction(period)
    real(dp), intent(in) :: period

    sigma_reduction = 0.05_dp * coefficient(.true., 2, period) / 1.333_dp
  end function sigma_reduction

  !> For each hypocenter and site, X and cos^2 theta or Y and cos^2 phi, and the factor of c2. For each site, the
  !> taper, and 1 if it is in the zone that the model covers.
  pure subroutine predict(self, n, u, t, r_rup, fraction, cos2, predictor, taper, inside)
    type(ssga97_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: u(n), t(n), r_rup(n)
    real(dp), intent(out), dimension(size(self%weights) * n) :: fraction, cos2, predictor
    real(dp), intent(out) :: taper(n), inside(n)

    if (self%strike_slip) then  ! S1
      call along_strike(self, n, u, t, fraction, cos2)
      fraction = fraction * (1 / self%length)
      predictor = 1.88_dp * min(fraction, 0.4_dp) * sqrt(cos2)
      inside = merge(1.0_dp, 0.0_dp, r_rup - farthest <= on_limit)
      taper = clip(2 - r_rup * (2 / farthest))
    else  ! S2
      call down_dip(self, n, t, fraction, cos2)
      fraction = fraction * (1 / self%width)
      predictor = fraction * sqrt(cos2)
      inside = merge(1.0_dp, 0.0_dp, max(r_rup - farthest, u - self%u_max, self%u_min - u) <= on_limit)
      taper = inside
    end if
  end subroutine predict

  pure subroutine ssga97_terms(self, n, x, y, term, footprint)
    class(ssga97_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: term(size(self%weights) * n), footprint(n)
    real(dp) :: u(n), t(n), r_rup(n), inside(n), split(n), fraction(size(term)), cos2(size(term))

    call locate(self, n, x, y, u, t, r_rup)
    call predict(self, n, u, t, r_rup, fraction, cos2, term, footprint, inside)
    call scale_by_site(n, footprint, size(self%weights), term)
    if (self%component == average) return

    split = r_rup + 1  ! S3
    call log_in_place(n, split)
    split = (self%c(3) + self%c(4) * split + self%c(5) * (self%magnitude - 6)) * inside &
            * merge(merge(1, -1, self%component == fault_normal), 0, self%magnitude >= 6)
    cos2 = max(2 * cos2 - 1, 0.0_dp)
    call scale_by_site(n, split, size(self%weights), cos2)
    term = self%f_m * self%c(2) * term + cos2
  end subroutine ssga97_terms

  pure subroutine ssga97_coefficients(self, period, slope, offset, reduction)
    class(ssga97_model), intent(in) :: self
    real(dp), intent(in) :: period
    real(dp), intent(out) :: slope, offset, reduction

    slope = merge(self%f_m * coefficient(self%strike_slip, 2, period), 1.0_dp, self%component == average)
    offset = self%f_m * coefficient(self%strike_slip, 1, period)
    reduction = 0
  end subroutine ssga97_coefficients

  pure subroutine ssga97_parts(self, n, x, y, parts)
    class(ssga97_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: parts(:, :)
    real(dp), dimension(n) :: u, t, r_rup, fraction, cos2, predictor, taper, inside

    call locate(self, n, x, y, u, t, r_rup)
    call predict(self, n, u, t, r_rup, fraction, cos2, predictor, taper, inside)
    parts = reshape([u - self%u_h(1), t, r_rup, fraction, acos(sqrt(cos2)) / degree, predictor, taper], shape(parts))
  end subroutine ssga97_parts

end module rupdir_ssga97
