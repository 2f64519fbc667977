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
  use rupdir_pairs, only: differences, scale_by_site
  use rupdir_sweep, only: directivity_model
  use rupdir_vector_math, only: dot, log_in_place
  implicit none
  private
  public :: bea20_model, set_bea20, bea20_parts, style_of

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
    !> How many values of origin_t are in use: 1 on a plane, which saves most of the work; else one for each hypocenter.
    integer :: n_offsets
    real(dp) :: fitted_magnitude, rake, dip, t_bot, d_bot, u_min, u_max, r_max, f_g0
    real(dp), allocatable :: origin_u(:), origin_t(:), least_travel2(:)
    real(dp) :: lowest_t, highest_t
  contains
    procedure :: margin => bea20_margin
    procedure :: terms => bea20_terms
    procedure :: coefficients => bea20_coefficients
  end type bea20_model

contains

  elemental integer function style_of(rake)
    real(dp), intent(in) :: rake

    style_of = merge(strike_slip, dip_slip, abs(rake) <= 30 .or. abs(rake) >= 150)
  end function style_of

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
    allocate (self%origin_u(n), self%origin_t(n), self%least_travel2(n), self%weights(n))
    self%origin_u(:) = origin_u
    self%origin_t(:) = origin_t
    self%least_travel2(:) = max(d_hyp, 3.0_dp)**2
    self%n_offsets = merge(n, 1, count(abs(origin_t - origin_t(1)) > 1.0e-9_dp) > 0)
    self%lowest_t = minval(origin_t(:self%n_offsets))
    self%highest_t = maxval(origin_t(:self%n_offsets))
    self%weights(:) = weights
  end subroutine set_bea20

  !> f_G at any sites for every hypocenter, and R and f_dist for every offset.
  pure subroutine bea20_parts(self, n, u, t, r, f_g, f_dist)
    type(bea20_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: u(n), t(n)
    real(dp), intent(out) :: r(self%n_offsets * n), f_g(size(self%weights) * n), f_dist(size(r))
    real(dp) :: beyond(n), r_y0(size(r)), from_origin(size(f_g), 2)

    call beyond_ends(n, u, self%u_min, self%u_max, beyond)
    r_y0 = 1
    call scale_by_site(n, beyond, self%n_offsets, r_y0)
    call differences(n, t, self%n_offsets, self%origin_t, r)
    call log_travel(self, n, u, f_g)
    if (self%style == strike_slip) then
      call differences(n, u, size(self%weights), self%origin_u, from_origin(:, 1))
      call differences(n, t, size(self%weights), self%origin_t, from_origin(:, 2))
      call apply_f_theta(size(f_g), from_origin(:, 1), from_origin(:, 2), f_g)  ! D2
    else
      call dip_slip_angles(self, size(r), r, r_y0, f_dist)
      call scale_by_site(size(r), f_dist, size(f_g) / size(r), f_g)
    end if
    r = sqrt(r**2 + r_y0**2)  ! D6
    call distance_taper(size(r), r, self%r_max, f_dist)  ! D7
  end subroutine bea20_parts

  !> f_S2: D1 for strike slip, and D3, in which only travel in the direction of slip counts, for dip slip.
  pure subroutine log_travel(self, n, u, f_s2)
    type(bea20_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: u(n)
    real(dp), intent(out) :: f_s2(size(self%weights) * n)
    real(dp) :: slip_along_strike, least, longest2, at_sites(n), minus_d2(size(f_s2))

    slip_along_strike = merge(-1, 1, self%rake < 0) * cos(self%rake)
    least = merge(0.0_dp, -huge(1.0_dp), self%style == dip_slip)
    longest2 = longest_travel(self%style)**2
    at_sites = 0
    call differences(n, at_sites, size(self%weights), self%least_travel2, minus_d2)
    at_sites = min(max(u, self%u_min), self%u_max)
    call differences(n, at_sites, size(self%weights), self%origin_u, f_s2)  ! S
    f_s2 = min(max(f_s2 * slip_along_strike, least)**2 - minus_d2, longest2)
    call log_in_place(size(f_s2), f_s2)
    f_s2 = f_s2 / 2
  end subroutine log_travel

  !> f_theta f_phi, D4 and D5
  pure subroutine dip_slip_angles(self, n, from_origin, r_y0, f)
    type(bea20_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: from_origin(n), r_y0(n)
    real(dp), intent(out) :: f(n)
    real(dp) :: sin_dip, cos_dip, least_t, t, t_effective, cosine, sine, top
    integer :: i

    sin_dip = sin(self%dip)
    cos_dip = cos(self%dip)
    least_t = 10 * (1 + abs(cos(self%rake)))
    do i = 1, n
      t = from_origin(i)
      t_effective = max(-t, least_t)
      ! cos(phi) and sin(phi), times the distance from the lower edge; cos(2 phi) follows without an arctangent.
      cosine = sin_dip * self%d_bot + cos_dip * (self%t_bot - t)
      sine = merge(1.0_dp, -1.0_dp, t > 0) * (cos_dip * self%d_bot - sin_dip * (self%t_bot - t))
      top = merge(0.0_dp, cosine**2 - sine**2, sine > max(cosine, 0.0_dp))  ! phi is capped at 45 degrees
      f(i) = t_effective * top / (sqrt(t_effective**2 + r_y0(i)**2) * (cosine**2 + sine**2))
    end do
  end subroutine dip_slip_angles

  pure subroutine bea20_margin(self, n, x, y, margin)
    class(bea20_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: margin(n)

    call beyond_ends(n, x, self%u_min, self%u_max, margin)
    margin = (self%r_max + 1.0e-9_dp)**2 - max(y - self%highest_t, self%lowest_t - y, 0.0_dp)**2 - margin**2
  end subroutine bea20_margin

  !> On a bent, buried rupture a site can lie within R_max of some hypocenters only. The reduction of the
  !> variance is then averaged over them.
  pure subroutine bea20_terms(self, n, x, y, term, footprint)
    class(bea20_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: term(size(self%weights) * n), footprint(n)
    real(dp), dimension(self%n_offsets * n) :: r, f_dist
    integer :: i

    call bea20_parts(self, n, x, y, r, term, f_dist)
    term = term - self%f_g0
    call scale_by_site(size(r), f_dist, size(term) / size(r), term)  ! D10
    r = merge(1.0_dp, 0.0_dp, r <= self%r_max)
    if (self%n_offsets == 1) then
      footprint = r
    else
      do i = 1, n
        footprint(i) = sqrt(dot(self%n_offsets, self%weights, r((i - 1) * self%n_offsets + 1:)))
      end do
    end if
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
