!> The directivity term of Chiou and Youngs (2014), Earthquake Spectra 30(3), 1117-1153, on reference rock.
!>
!> It is proportional to DPP less its mean over the site's racetrack (docs/dpp.md). That mean is interpolated between
!> fixed distances, of which only those that the sites need are computed. So no site's result depends on the others.
module rupdir_cy14_term
  use rupdir_kinds, only: dp, block_size, max_coordinate
  use rupdir_direct_point, only: chain, path_start, set_chain, simplified, start_of, dpp_at
  use rupdir_interpolation, only: at_period
  use rupdir_map_model, only: map_model, clip, distance_to
  use rupdir_racetrack, only: racetrack_rule
  use rupdir_start_samples, only: start_samples, choose_samples, interpolated
  use rupdir_surface, only: rupture_surface, placed_hypocenters
  use rupdir_vector_math, only: all_within, dot, log_in_place
  implicit none
  private
  public :: cy14_model, set_cy14

  !> What the model gives: f_D; centered DPP within its reach; or that at any distance, with a converged mean, on the
  !> simplified rupture or on the panels as they are.
  integer, parameter :: adjustment = 1, converged = 3, converged_as_given = 4

  real(dp), parameter :: tolerance = 0.3_dp  !< km; of the simplified edges
  real(dp), parameter :: taper_start = 40, taper_end = 70  !< km
  real(dp), parameter :: c8a = 0.2695_dp
  real(dp), parameter :: table(3, 11) = reshape([ &  ! period, c8, c8b
    0.4_dp, 0.0_dp, 4.3745_dp,      0.5_dp, 0.0991_dp, 4.6099_dp,   0.75_dp, 0.1982_dp, 5.0376_dp, &
    1.0_dp, 0.2154_dp, 5.3411_dp,   1.5_dp, 0.2154_dp, 5.7688_dp,   2.0_dp, 0.2154_dp, 6.0723_dp, &
    3.0_dp, 0.2154_dp, 6.5_dp,      4.0_dp, 0.2154_dp, 6.8035_dp,   5.0_dp, 0.2154_dp, 7.0389_dp, &
    7.5_dp, 0.2154_dp, 7.4666_dp,   10.0_dp, 0.2154_dp, 7.77_dp], [3, 11])

  type, extends(map_model) :: cy14_model
    integer :: variant
    real(dp) :: magnitude
    type(chain) :: chain
    type(path_start), allocatable :: starts(:)
    integer :: density  !< of the table's rows, for each unit of ln(1 + rho / 1 km)
    real(dp), allocatable :: means(:, :)  !< (row, hypocenter)
  contains
    procedure :: terms => cy14_terms
    procedure :: coefficients => cy14_coefficients
    procedure :: parts => cy14_parts
  end type cy14_model

contains

  !> For the sites (x, y), and no others.
  pure subroutine set_cy14(self, variant, magnitude, rake, surface, placed, x, y)
    type(cy14_model), intent(out) :: self
    integer, intent(in) :: variant
    real(dp), intent(in) :: magnitude, rake
    type(rupture_surface), intent(in) :: surface
    type(placed_hypocenters), intent(in) :: placed
    real(dp), intent(in), contiguous :: x(:), y(:)
    integer :: h

    self%variant = variant
    self%magnitude = magnitude
    self%reach = merge(4 * max_coordinate, taper_end, variant >= converged)
    self%panels = surface%panels
    self%weights = placed%weights
    if (variant == converged_as_given) then
      call set_chain(self%chain, surface%panels, rake)
    else
      call set_chain(self%chain, simplified(surface%panels, tolerance), rake)
    end if
    self%starts = [(start_of(self%chain, placed%points(h, :)), h=1, size(placed%weights))]
    self%density = merge(64, 16, variant >= converged)
    call tabulate(self, merge(3072, 384, variant >= converged), x, y)
  end subroutine set_cy14

  pure subroutine tabulate(self, n_points, x, y)
    type(cy14_model), intent(inout) :: self
    integer, intent(in) :: n_points
    real(dp), intent(in), contiguous :: x(:), y(:)
    real(dp), parameter :: least_rho = 1.0e-3_dp  ! km; keeps the innermost track a loop
    real(dp), allocatable :: track_x(:), track_y(:), weights(:), dpp(:), sampled(:)
    type(start_samples) :: samples
    real(dp) :: r(block_size)
    logical :: wanted(0:ceiling(self%density * log(self%reach + 10)))
    integer :: i, j, h, m

    wanted = .false.
    do i = 1, size(x), block_size
      m = min(block_size, size(x) - i + 1)
      if (.not. (all_within(m, x(i:), max_coordinate) .and. all_within(m, y(i:), max_coordinate))) exit
      call distance_to(self%chain%panels, m, x(i:), y(i:), r)
      call to_rows(self, m, r)
      do j = 1, m
        if (r(j) < ubound(wanted, 1)) wanted(int(r(j)):int(r(j)) + 1) = .true.
      end do
      if (all(wanted)) exit
    end do

    call choose_samples(samples, self%starts, self%chain%segments%length / sum(self%chain%segments%length))
    allocate (sampled(size(samples%starts)))
    ! findloc counts from 1. The rows that no site needs stay 0.
    allocate (self%means(max(findloc(wanted, .true., 1) - 1, 0):max(findloc(wanted, .true., 1, back=.true.) - 1, 1), &
                         size(self%starts)), source=0.0_dp)
    do j = 0, ubound(wanted, 1)
      if (.not. wanted(j)) cycle
      call racetrack_rule(self%chain%panels, max(exp(real(j, dp) / self%density) - 1, least_rho), n_points, &
                          track_x, track_y, weights)
      dpp = weights
      do h = 1, size(sampled)
        call dpp_at(self%chain, samples%starts(h), size(dpp), track_x, track_y, dpp)
        sampled(h) = dot(size(dpp), weights, dpp)
      end do
      self%means(j, :) = interpolated(samples, sampled)
    end do
  end subroutine tabulate

  !> From distances to places in the table.
  pure subroutine to_rows(self, n, r)
    type(cy14_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(inout) :: r(n)

    r = 1 + sqrt(max(r**2 - self%chain%ztor**2, 0.0_dp))
    call log_in_place(n, r)
    r = r * self%density
  end subroutine to_rows

  !> Each site's R_rup, and its place in the table, which goes by its distance from the simplified rupture.
  pure subroutine locate(self, n, x, y, r_rup, row, fraction)
    type(cy14_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: r_rup(n), fraction(n)
    integer, intent(out) :: row(n)

    call distance_to(self%chain%panels, n, x, y, fraction)
    r_rup = fraction
    if (size(self%panels) > size(self%chain%panels)) call distance_to(self%panels, n, x, y, r_rup)
    call to_rows(self, n, fraction)
    row = max(min(int(fraction), ubound(self%means, 1) - 1), lbound(self%means, 1))
    fraction = fraction - row
  end subroutine locate

  elemental real(dp) function f_r(r_rup)
    real(dp), intent(in) :: r_rup

    f_r = clip((taper_end - r_rup) * (1 / (taper_end - taper_start)))
  end function f_r

  !> term is centered DPP times the footprint, which for f_D is f_R.
  pure subroutine cy14_terms(self, n, x, y, term, footprint)
    class(cy14_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: term(size(self%weights) * n), footprint(n)
    real(dp) :: r_rup(n), fraction(n), dpp(n)
    integer :: row(n), h

    call locate(self, n, x, y, r_rup, row, fraction)
    footprint = merge(f_r(r_rup), merge(1.0_dp, 0.0_dp, r_rup < self%reach), self%variant == adjustment)
    do h = 1, size(self%starts)
      call dpp_at(self%chain, self%starts(h), n, x, y, dpp)
      dpp = dpp - (1 - fraction) * self%means(row, h) - fraction * self%means(row + 1, h)
      term(h::size(self%starts)) = footprint * dpp
    end do
  end subroutine cy14_terms

  pure subroutine cy14_coefficients(self, period, slope, offset, reduction)
    class(cy14_model), intent(in) :: self
    real(dp), intent(in) :: period
    real(dp), intent(out) :: slope, offset, reduction

    slope = at_period(table(1, :), table(2, :), period) * clip((self%magnitude - 5.5_dp) / 0.8_dp) &
            * exp(-c8a * (self%magnitude - at_period(table(1, :), table(3, :), period))**2)
    if (self%variant /= adjustment) slope = 1
    offset = 0
    reduction = 0
  end subroutine cy14_coefficients

  pure subroutine cy14_parts(self, n, x, y, parts)
    class(cy14_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: parts(:, :)
    real(dp) :: r_rup(n), fraction(n), dpp(n)
    integer :: row(n)

    call locate(self, n, x, y, r_rup, row, fraction)
    call dpp_at(self%chain, self%starts(1), n, x, y, dpp)
    parts(:, 1) = r_rup
    parts(:, 2) = dpp
    parts(:, 3) = (1 - fraction) * self%means(row, 1) + fraction * self%means(row + 1, 1)
    parts(:, 4) = dpp - parts(:, 3)
    parts(:, 5) = f_r(r_rup)
  end subroutine cy14_parts

end module rupdir_cy14_term
