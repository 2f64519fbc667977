!> The centering term of Bea24: the mean of the predictor around a racetrack of radius rho.
!>
!> Bayless et al. (2024) define it as a sum over points 0.1 km apart (B7 to B9 in docs/bea24.md):
!>
!>     side(L) = sum_{i=0..n(L)} g(x_i) |x_i^2 - rho^2| / (x_i^2 + rho^2)
!>     cap(L)  = g(L) sum_{j=1..n(rho)} |(L + d_j)^2 - r_j^2| / ((L + d_j)^2 + r_j^2),    r_j^2 = rho^2 - d_j^2
!>     mean    = [side + cap, over both arms L] / [number of points]
!>
!> This module evaluates that sum, not the integral that it tends to. One running sum gives side(L) for the
!> arms of all hypocenters, and each cap has a closed form.
module rupdir_bea24_centering
  use rupdir_kinds, only: dp
  use rupdir_vector_math, only: log_in_place
  implicit none
  private
  public :: racetrack_arms, set_arms, mean_predictor, log_travel, steps_in, point_count, last_negative_point

  real(dp), parameter, public :: spacing = 0.1_dp  !< km between points, and the least radius
  real(dp), parameter, public :: points_per_km = 10
  real(dp), parameter, public :: step_slack = 1.0e-9_dp  !< so that 0.3 km is three steps in spite of round-off

  !> The two arms of each of n hypocenters: arm h runs forward from hypocenter h, and arm n + h back.
  type :: racetrack_arms
    integer :: n_hypocenters
    real(dp) :: dropped_points  !< 1 if both arms share the point x = 0, as in the authors' Fortran; else 0
    real(dp), allocatable :: length(:), g_at_end(:)
    real(dp), allocatable :: side_points(:)  !< how many each hypocenter has on its two sides
    !> The points of the sides, four to a row: the first one's x, and g at each. The first n_rows follow one another
    !> from x = 0. Then each arm has a row for the points after its last whole one, with g = 0 for the rest.
    real(dp), allocatable :: first_x(:), g(:, :)
    integer :: n_rows
    integer, allocatable :: whole_rows(:)  !< of each arm
  end type racetrack_arms

contains

  pure subroutine set_arms(arms, forward, backward, cos_rake, share_origin)
    type(racetrack_arms), intent(out) :: arms
    real(dp), intent(in) :: forward(:), backward(:), cos_rake
    logical, intent(in) :: share_origin
    integer :: points(2 * size(forward)), i, k, n, m

    n = size(points)
    arms%n_hypocenters = size(forward)
    arms%dropped_points = merge(1, 0, share_origin)
    allocate (arms%length(n), arms%g_at_end(n), arms%whole_rows(n), arms%side_points(n / 2))
    arms%length(:n / 2) = forward
    arms%length(n / 2 + 1:) = backward
    arms%g_at_end(:) = arms%length
    call log_travel(n, cos_rake, arms%g_at_end)
    points = steps_in(arms%length) + 1
    arms%side_points(:) = points(:n / 2) + points(n / 2 + 1:) - arms%dropped_points
    arms%whole_rows(:) = points / 4

    m = maxval(arms%whole_rows)
    arms%n_rows = m
    allocate (arms%first_x(m + n), arms%g(m + n, 4))
    do i = 1, m
      arms%first_x(i) = (i - 1) * (4 * spacing)
    end do
    arms%first_x(m + 1:) = arms%whole_rows * (4 * spacing)
    do k = 1, 4
      arms%g(:, k) = arms%first_x + (k - 1) * spacing
    end do
    call log_travel(size(arms%g), cos_rake, arms%g)
    do k = 1, 4
      arms%g(m + 1:, k) = arms%g(m + 1:, k) * merge(1.0_dp, 0.0_dp, points - 4 * arms%whole_rows >= k)
    end do
  end subroutine set_arms

  !> x <- g(x) = ln sqrt(9 + x^2 cos^2(rake)), B1
  pure subroutine log_travel(n, cos_rake, x)
    integer, intent(in) :: n
    real(dp), intent(in) :: cos_rake
    real(dp), intent(inout) :: x(n)

    x = 9 + (x * cos_rake)**2
    call log_in_place(n, x)
    x = x / 2
  end subroutine log_travel

  !> n(a), the number of whole steps in a length
  elemental integer function steps_in(a)
    real(dp), intent(in) :: a

    steps_in = int(a * points_per_km + step_slack)
  end function steps_in

  !> The divisor of B9 for hypocenter h, with cap_points in each cap.
  pure real(dp) function point_count(arms, h, cap_points)
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: h, cap_points

    point_count = arms%side_points(h) + 2 * cap_points
  end function point_count

  !> B9 for n radii, each at least 0.1 km, and every hypocenter.
  pure subroutine mean_predictor(arms, n, rho, mean)
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n)
    real(dp), intent(out) :: mean(arms%n_hypocenters, n)
    real(dp), dimension(size(arms%length), n) :: side, cap, radius, length
    integer :: i, m

    call side_sums(arms, n, rho, side)
    do i = 1, n
      radius(:, i) = rho(i)
      length(:, i) = arms%length
    end do
    call cap_sums(size(cap), radius, length, cap)
    m = arms%n_hypocenters
    do i = 1, n
      mean(:, i) = (side(:m, i) + arms%g_at_end(:m) * cap(:m, i) + side(m + 1:, i) &
                    + arms%g_at_end(m + 1:) * cap(m + 1:, i) - arms%dropped_points * log(3.0_dp)) &
                   / (arms%side_points + 2 * steps_in(rho(i)))
    end do
  end subroutine mean_predictor

  !> B7 for every arm, as one running sum that is read off at the end of each.
  pure subroutine side_sums(arms, n, rho, side)
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n)
    real(dp), intent(out) :: side(size(arms%length), n)
    real(dp) :: sums(-7:size(arms%first_x))
    integer :: i, k, arm

    sums(:0) = 0
    do i = 1, n
      call row_sums(size(arms%first_x), arms%first_x, arms%g, rho(i)**2, sums(1:))
      ! Eight running sums side by side, which vectorise. Any eight neighbours then hold the total up to the last.
      do k = 1, arms%n_rows
        sums(k) = sums(k) + sums(k - 8)
      end do
      do arm = 1, size(side, 1)
        k = arms%whole_rows(arm)
        side(arm, i) = sums(arms%n_rows + arm) + (((sums(k) + sums(k - 4)) + (sums(k - 2) + sums(k - 6))) &
                                                  + ((sums(k - 1) + sums(k - 5)) + (sums(k - 3) + sums(k - 7))))
      end do
    end do
  end subroutine side_sums

  !> Four terms of B7 at a time, over a common denominator: division is what costs.
  pure subroutine row_sums(n, first_x, g, rho2, sums)
    integer, intent(in) :: n
    real(dp), intent(in) :: first_x(n), g(n, 4), rho2
    real(dp), intent(out) :: sums(n)
    real(dp) :: x2(4), top(4), bottom(4)
    integer :: i

    do i = 1, n
      x2 = (first_x(i) + [0, 1, 2, 3] * spacing)**2
      top = g(i, :) * abs(x2 - rho2)
      bottom = x2 + rho2
      sums(i) = ((top(1) * bottom(2) + top(2) * bottom(1)) * (bottom(3) * bottom(4)) &
                 + (top(3) * bottom(4) + top(4) * bottom(3)) * (bottom(1) * bottom(2))) &
                / ((bottom(1) * bottom(2)) * (bottom(3) * bottom(4)))
    end do
  end subroutine row_sums

  !> The sum in B8. Without its bars a term is negative up to one point and positive after it.
  pure subroutine cap_sums(n, rho, length, total)
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n), length(n)
    real(dp), intent(out) :: total(n)
    real(dp), dimension(n) :: before, turn, last, negative

    before = 0
    turn = last_negative_point(rho, length)
    last = steps_in(rho)
    call signed_cap_sum(n, rho, length, before, turn, negative)
    call signed_cap_sum(n, rho, length, turn, last, total)
    total = total - negative
  end subroutine cap_sums

  !> The last point of a cap at which (L + d)^2 < r^2, or 0.
  elemental integer function last_negative_point(rho, length)
    real(dp), intent(in) :: rho, length

    last_negative_point = int((sqrt(max(2 * rho**2 - length**2, length**2)) - length) * (points_per_km / 2))
  end function last_negative_point

  !> The terms j = before + 1 .. last of B8, without their bars.
  !>
  !> About the middle c of those m points, with d = c + e, D = (L + c)^2 + rho^2 - c^2 and kappa = 2 L / D,
  !> a term is 1 - 2 (rho^2 - d^2) / (D (1 + kappa e)). Its mean follows from that of e^2 / (1 + kappa e), which is
  !>
  !>     b_1 / (1 - b_1 kappa^2 - b_2 kappa^2 / (1 - b_3 kappa^2 / (1 - ...))),
  !>
  !> where b_k = spacing^2 k^2 (m^2 - k^2) / (4 (4 k^2 - 1)) is the recurrence of the polynomials that are orthogonal on
  !> m evenly spaced points. As |kappa e| <= 1/3, each level gains a factor of 34; seven leave 1e-12.
  pure subroutine signed_cap_sum(n, rho, length, before, last, total)
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n), length(n), before(n), last(n)
    real(dp), intent(out) :: total(n)
    integer, parameter :: levels = 7
    real(dp), parameter :: k2(levels) = [1, 4, 9, 16, 25, 36, 49]
    real(dp), parameter :: b_scale(levels) = spacing**2 * k2 / (4 * (4 * k2 - 1))
    real(dp) :: m, c, r2, per_d, kappa, p_this, p_next, p_after, moment
    integer :: i, k

    do i = 1, n
      m = last(i) - before(i)
      c = (before(i) + last(i) + 1) * (spacing / 2)
      r2 = rho(i)**2 - c**2
      per_d = 1 / (length(i) * (length(i) + 2 * c) + rho(i)**2)
      kappa = 2 * length(i) * per_d
      p_this = 1
      p_next = 1
      !GCC$ unroll 16
      do k = levels, 1, -1
        p_after = p_next
        p_next = p_this
        p_this = p_next - (b_scale(k) * m**2 - b_scale(k) * k2(k)) * kappa**2 * p_after
      end do
      moment = b_scale(1) * (m**2 - 1) * p_after / p_this
      total(i) = m * (1 - 2 * per_d * (r2 + (r2 * kappa**2 + 2 * c * kappa - 1) * moment))
    end do
  end subroutine signed_cap_sum

end module rupdir_bea24_centering
