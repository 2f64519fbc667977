!> Bea20: directivity for every style of faulting, for RotD50 from ASK14, BSSA14 and CB14.
!>
!> Bayless, Somerville and Skarlatoudis (2020), USGS award G18AP00092. Where the report and the authors' program
!> differ, this follows the program. Equation labels are those of docs/bea20.md.
!> Valid for M 5 to 8 and periods of 0.01 to 10 s. Sites are GC2 coordinates (U, T) in km, with the rupture dipping
!> toward positive T. Callers check the ranges.
module rupdir_bea20
  use rupdir_kinds, only: dp, degree
  use rupdir_bayless_terms, only: distance_taper, apply_f_theta, beyond_ends, gaussian_in_period
  use rupdir_interpolation, only: at_period
  use rupdir_sweep, only: directivity_model
  use rupdir_vector_math, only: log_in_place
  implicit none
  private
  public :: bea20_model, set_bea20, bea20_parts

  integer, parameter, public :: strike_slip = 1, dip_slip = 2  !< SOF; oblique ruptures count as dip slip

  !                                            strike slip  dip slip
  real(dp), parameter :: longest_travel(2) =  [465.0_dp,    188.0_dp]
  real(dp), parameter :: r_max_offset(2) =    [60.0_dp,     80.0_dp]
  real(dp), parameter :: f_g0_intercept(2) =  [-4.8300_dp,  -1.5415_dp]
  real(dp), parameter :: f_g0_slope(2) =      [0.9928_dp,   0.3946_dp]
  real(dp), parameter :: e1_table(2, 15) = reshape([ &  ! Table 4-4: period, e_1
    0.01_dp, 0.0_dp,     0.2_dp, 0.0_dp,     0.25_dp, 0.008_dp,   0.3_dp, 0.020_dp,   0.4_dp,  0.035_dp, &
    0.5_dp,  0.051_dp,   0.75_dp, 0.067_dp,  1.0_dp,  0.080_dp,   1.5_dp, 0.084_dp,   2.0_dp,  0.093_dp, &
    3.0_dp,  0.110_dp,   4.0_dp, 0.139_dp,   5.0_dp,  0.166_dp,   7.5_dp, 0.188_dp,   10.0_dp, 0.199_dp], [2, 15])

  type, extends(directivity_model) :: bea20_model
    integer :: style
    real(dp) :: fitted_magnitude, rake, dip, t_bot, d_bot, u_min, u_max, r_max, f_g0
    real(dp), allocatable :: origin_u(:), origin_t(:), d_hyp(:)
  contains
    procedure :: margin => bea20_margin
    procedure :: terms => bea20_terms
    procedure :: coefficients => bea20_coefficients
  end type bea20_model

contains

  !> Set up a rupture from u_min to u_max. For each hypocenter, (origin_u, origin_t) is where the line up dip
  !> of it meets the ground, and d_hyp is its distance down dip from the upper edge.
  pure subroutine set_bea20(self, style, magnitude, rake, dip, t_bot, d_bot, u_min, u_max, origin_u, origin_t, &
                            d_hyp, weights)
    type(bea20_model), intent(out) :: self
    integer, intent(in) :: style
    real(dp), intent(in) :: magnitude, rake, dip, t_bot, d_bot, u_min, u_max
    real(dp), intent(in) :: origin_u(:), origin_t(:), d_hyp(:), weights(:)
    integer :: n

    self%style = style
    self%fitted_magnitude = min(max(magnitude, 5.5_dp), 8.0_dp)
    self%rake = rake * degree
    self%dip = dip * degree
    self%t_bot = t_bot
    self%d_bot = d_bot
    self%u_min = u_min
    self%u_max = u_max
    self%r_max = (20 * min(max(magnitude, 5.0_dp), 7.0_dp)) - r_max_offset(style)  ! D6
    self%f_g0 = f_g0_intercept(style) + f_g0_slope(style) * self%fitted_magnitude  ! D8
    n = size(weights)
    allocate (self%origin_u(n), self%origin_t(n), self%d_hyp(n), self%weights(n))
    self%origin_u(:) = origin_u
    self%origin_t(:) = origin_t
    self%d_hyp(:) = d_hyp
    self%weights(:) = weights
  end subroutine set_bea20

  !> R, f_G and f_dist at any sites, for every hypocenter.
  pure subroutine bea20_parts(self, n, u, t, r, f_g, f_dist)
    type(bea20_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: u(n), t(n)
    real(dp), intent(out), dimension(n, size(self%weights)) :: r, f_g, f_dist
    real(dp) :: r_y0(n)
    integer :: h

    call beyond_ends(n, u, self%u_min, self%u_max, r_y0)
    call log_travel(self, n, u, f_g)
    do h = 1, size(self%weights)
      if (self%style == strike_slip) then
        call apply_f_theta(n, u, t, self%origin_u(h), self%origin_t(h), f_g(:, h))  ! D2
      else
        call apply_dip_slip_angles(self, n, t, self%origin_t(h), r_y0, f_g(:, h))
      end if
      r(:, h) = sqrt((t - self%origin_t(h))**2 + r_y0**2)  ! D6
    end do
    call distance_taper(size(r), r, self%r_max, f_dist)  ! D7
  end subroutine bea20_parts

  !> f_S2: D1 for strike slip, and D3, in which only travel in the direction of slip counts, for dip slip.
  pure subroutine log_travel(self, n, u, f_s2)
    type(bea20_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: u(n)
    real(dp), intent(out) :: f_s2(n, size(self%weights))
    real(dp) :: slip_along_strike, least_travel, travel
    integer :: i, h

    slip_along_strike = merge(-1, 1, self%rake < 0) * cos(self%rake)
    least_travel = merge(0.0_dp, -huge(1.0_dp), self%style == dip_slip)
    do h = 1, size(self%weights)
      do i = 1, n
        travel = max((min(max(u(i), self%u_min), self%u_max) - self%origin_u(h)) * slip_along_strike, least_travel)
        f_s2(i, h) = min(max(self%d_hyp(h), 3.0_dp)**2 + travel**2, longest_travel(self%style)**2)
      end do
    end do
    call log_in_place(size(f_s2), f_s2)
    f_s2 = f_s2 / 2
  end subroutine log_travel

  !> f <- f f_theta f_phi, D4 and D5
  pure subroutine apply_dip_slip_angles(self, n, site_t, origin_t, r_y0, f)
    type(bea20_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: site_t(n), origin_t, r_y0(n)
    real(dp), intent(inout) :: f(n)
    real(dp) :: sin_dip, cos_dip, least_t, t, t_effective, cosine, sine, top
    integer :: i

    sin_dip = sin(self%dip)
    cos_dip = cos(self%dip)
    least_t = 10 * (1 + abs(cos(self%rake)))
    do i = 1, n
      t = site_t(i) - origin_t
      t_effective = max(-t, least_t)
      ! cos(phi) and sin(phi), times the distance from the lower edge; cos(2 phi) follows without an arctangent.
      cosine = sin_dip * self%d_bot + cos_dip * (self%t_bot - t)
      sine = merge(1.0_dp, -1.0_dp, t > 0) * (cos_dip * self%d_bot - sin_dip * (self%t_bot - t))
      top = merge(0.0_dp, cosine**2 - sine**2, sine > max(cosine, 0.0_dp))  ! phi is capped at 45 degrees
      f(i) = f(i) * t_effective * top / (sqrt(t_effective**2 + r_y0(i)**2) * (cosine**2 + sine**2))
    end do
  end subroutine apply_dip_slip_angles

  pure subroutine bea20_margin(self, n, x, y, margin)
    class(bea20_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: margin(n)
    real(dp) :: lowest, highest

    lowest = minval(self%origin_t)
    highest = maxval(self%origin_t)
    call beyond_ends(n, x, self%u_min, self%u_max, margin)
    margin = (self%r_max + 1.0e-9_dp)**2 - max(y - highest, lowest - y, 0.0_dp)**2 - margin**2
  end subroutine bea20_margin

  !> On a bent, buried rupture a site can lie within R_max of some hypocenters only. The reduction of the
  !> variance is then averaged over them.
  pure subroutine bea20_terms(self, n, x, y, term, footprint)
    class(bea20_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: term(n, size(self%weights)), footprint(n)
    real(dp), dimension(n, size(self%weights)) :: r, f_dist
    integer :: h

    call bea20_parts(self, n, x, y, r, term, f_dist)
    term = (term - self%f_g0) * f_dist  ! D10
    footprint = 0
    do h = 1, size(self%weights)
      footprint = footprint + merge(self%weights(h), 0.0_dp, r(:, h) <= self%r_max)
    end do
    if (size(self%weights) > 1) footprint = sqrt(footprint)
  end subroutine bea20_terms

  !> b of D9, and e_1
  pure subroutine bea20_coefficients(self, period, slope, offset, reduction)
    class(bea20_model), intent(in) :: self
    real(dp), intent(in) :: period
    real(dp), intent(out) :: slope, offset, reduction

    associate (m => self%fitted_magnitude)
      slope = (0.5469_dp - 0.0336_dp * m) * gaussian_in_period(period, -1.2090_dp + 0.2858_dp * m, 0.4653_dp)
    end associate
    offset = 0
    reduction = at_period(e1_table(1, :), e1_table(2, :), period)
  end subroutine bea20_coefficients

end module rupdir_bea20
