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
  integer, parameter :: few_radii = 16, row_size = 32

  !> The two arms of each of n hypocenters: arm h runs forward from hypocenter h, and arm n + h back.
  type :: racetrack_arms
    integer :: n_hypocenters
    real(dp) :: dropped_points  !< 1 if both arms share the point x = 0, as in the authors' Fortran; else 0
    real(dp), allocatable :: length(:), g_at_end(:)
    real(dp), allocatable :: side_points(:)  !< how many each hypocenter has on its two sides
    integer, allocatable :: steps(:)
    real(dp), allocatable :: g(:)  !< g(x_i), from i = 0
  end type racetrack_arms

contains

  pure subroutine set_arms(arms, forward, backward, cos_rake, share_origin)
    type(racetrack_arms), intent(out) :: arms
    real(dp), intent(in) :: forward(:), backward(:), cos_rake
    logical, intent(in) :: share_origin
    integer :: i, n

    n = 2 * size(forward)
    arms%n_hypocenters = size(forward)
    arms%dropped_points = merge(1, 0, share_origin)
    allocate (arms%length(n), arms%g_at_end(n), arms%steps(n), arms%side_points(n / 2))
    arms%length(:n / 2) = forward
    arms%length(n / 2 + 1:) = backward
    arms%g_at_end(:) = arms%length
    call log_travel(n, cos_rake, arms%g_at_end)
    arms%steps(:) = steps_in(arms%length)
    arms%side_points(:) = arms%steps(:n / 2) + arms%steps(n / 2 + 1:) + 2 - arms%dropped_points

    ! Whole rows, with three points to spare, because points are taken four at a time.
    allocate (arms%g(0:((maxval(arms%steps) + 3) / row_size + 1) * row_size - 1))
    do i = 0, ubound(arms%g, 1)
      arms%g(i) = i * spacing
    end do
    call log_travel(size(arms%g), cos_rake, arms%g)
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

    if (n < few_radii) then
      do i = 1, n
        call side_sums_at(arms, rho(i)**2, side(:, i))
      end do
    else
      call side_sums(arms, n, rho**2, side)
    end if
    do i = 1, n
      radius(:, i) = rho(i)
      length(:, i) = arms%length
    end do
    call cap_sums(size(cap), radius, length, cap)
    m = arms%n_hypocenters
    do i = 1, n
      mean(:, i) = (side(:m, i) + arms%g_at_end(:m) * cap(:m, i) + side(m + 1:, i) &
                    + arms%g_at_end(m + 1:) * cap(m + 1:, i) - arms%dropped_points * arms%g(0)) &
                   / (arms%side_points + 2 * steps_in(rho(i)))
    end do
  end subroutine mean_predictor

  !> B7 for every arm, as one running sum that is read off at the end of each.
  pure subroutine side_sums(arms, n, rho2, side)
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: n
    real(dp), intent(in) :: rho2(n)
    real(dp), intent(out) :: side(size(arms%length), n)
    real(dp) :: total(n), x2(4), g(4)
    integer :: shortest_first(size(arms%length)), i, k, next, arm, rank, last

    call counting_sort(arms%steps, shortest_first)
    total = 0
    next = 0
    do rank = 1, size(arms%length)
      arm = shortest_first(rank)
      last = arms%steps(arm)
      do while (next <= last)
        do k = 1, 4
          x2(k) = ((next + k - 1) * spacing)**2
          g(k) = merge(arms%g(next + k - 1), 0.0_dp, next + k - 1 <= last)
        end do
        do i = 1, n
          total(i) = total(i) + four_side_terms(g, x2, rho2(i))
        end do
        next = min(next + 4, last + 1)
      end do
      side(arm, :) = total
    end do
  end subroutine side_sums

  !> The same for one radius, with the vector loop over points.
  !>
  !> The points are taken in rows of 32, and the eight sums of four terms in a row are added to those of the rows
  !> before. An arm is then the whole rows that it holds, and one row that is cut short.
  pure subroutine side_sums_at(arms, rho2, side)
    type(racetrack_arms), intent(in) :: arms
    real(dp), intent(in) :: rho2
    real(dp), intent(out) :: side(:)
    integer :: k, row, arm
    real(dp), parameter :: places(8, 4) = reshape([(k, k=0, row_size - 1)], [8, 4])
    real(dp) :: before(8, 0:size(arms%g) / row_size), sums(8)

    before(:, 0) = 0
    do row = 1, ubound(before, 2) - 1
      call add_row(row - 1, arms%g((row - 1) * row_size:), real(row_size, dp), before(:, row - 1), before(:, row))
    end do
    do arm = 1, size(side)
      row = arms%steps(arm) / row_size
      call add_row(row, arms%g(row * row_size:), real(mod(arms%steps(arm), row_size), dp), before(:, row), sums)
      side(arm) = ((sums(1) + sums(5)) + (sums(3) + sums(7))) + ((sums(2) + sums(6)) + (sums(4) + sums(8)))
    end do

  contains

    pure subroutine add_row(which, g, last, old, new)
      integer, intent(in) :: which
      real(dp), intent(in) :: g(8, 4), last, old(8)
      real(dp), intent(out) :: new(8)
      real(dp) :: kept(4), x2(4)
      integer :: i

      !GCC$ unroll 1
      do i = 1, 8
        kept = g(i, :) * merge(1.0_dp, 0.0_dp, places(i, :) <= last)
        x2 = ((which * row_size + places(i, :)) * spacing)**2
        new(i) = old(i) + four_side_terms(kept, x2, rho2)
      end do
    end subroutine add_row

  end subroutine side_sums_at

  !> Four terms of B7 over a common denominator: division is what costs.
  pure real(dp) function four_side_terms(g, x2, rho2)
    real(dp), intent(in) :: g(4), x2(4), rho2
    real(dp) :: top(4), bottom(4)

    top = g * abs(x2 - rho2)
    bottom = x2 + rho2
    four_side_terms = ((top(1) * bottom(2) + top(2) * bottom(1)) * (bottom(3) * bottom(4)) &
                       + (top(3) * bottom(4) + top(4) * bottom(3)) * (bottom(1) * bottom(2))) &
                      / ((bottom(1) * bottom(2)) * (bottom(3) * bottom(4)))
  end function four_side_terms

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

  !> The order that sorts small non-negative integers.
  pure subroutine counting_sort(keys, order)
    integer, intent(in) :: keys(:)
    integer, intent(out) :: order(:)
    integer :: taken(0:maxval(keys) + 1), i

    taken = 0
    do i = 1, size(keys)
      taken(keys(i) + 1) = taken(keys(i) + 1) + 1
    end do
    do i = 1, ubound(taken, 1)
      taken(i) = taken(i) + taken(i - 1)
    end do
    do i = 1, size(keys)
      taken(keys(i)) = taken(keys(i)) + 1
      order(taken(keys(i))) = i
    end do
  end subroutine counting_sort

end module rupdir_bea24_centering
