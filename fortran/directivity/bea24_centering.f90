!> The centering term of Bea24: the mean of the predictor around a racetrack of radius rho.
!>
!> Bayless et al. (2024) define it as a sum over points 0.1 km apart (B7 to B9 in docs/bea24.md):
!>
!>     side(L) = sum_{i=0..n(L)} g(x_i) |x_i^2 - rho^2| / (x_i^2 + rho^2)
!>     cap(L)  = g(L) sum_{j=1..n(rho)} |(L + d_j)^2 - r_j^2| / ((L + d_j)^2 + r_j^2),    r_j^2 = rho^2 - d_j^2
!>     mean    = [side + cap, over both arms L] / [number of points]
!>
!> This module evaluates that sum, not the integral that it tends to. rupdir_bea24_sides has the sides, and each cap
!> has a closed form.
module rupdir_bea24_centering
  use rupdir_kinds, only: dp
  use rupdir_bea24_sides, only: side_runs, set_sides, side_sums, side_sums_of_each, log_travel, count_steps, &
                                spacing, points_per_km
  implicit none
  private
  public :: racetrack_arms, set_arms, mean_predictor, mean_predictor_of_each, racetrack_sums, last_negative_point

  !> The arms of n hypocenters. Arm h runs forward from hypocenter h. Evenly placed hypocenters have the same arms
  !> backward, in the other order; for any others, arm 2 n + 1 - h runs back.
  type :: racetrack_arms
    integer :: n_hypocenters
    integer :: n_distinct  !< any after these mirror the first, n + 1 - h having the same centering term as h
    real(dp) :: dropped_points  !< 1 if both arms share the point x = 0, as in the authors' Fortran; else 0
    real(dp), allocatable :: length(:), g_at_end(:)
    real(dp), allocatable :: side_points(:)  !< how many each hypocenter has on its two sides
    type(side_runs) :: sides
  end type racetrack_arms

contains

  pure subroutine set_arms(arms, u_min, u_max, origins, cos_rake, share_origin)
    type(racetrack_arms), intent(out) :: arms
    real(dp), intent(in) :: u_min, u_max, origins(:), cos_rake
    logical, intent(in) :: share_origin
    real(dp) :: work(size(origins), 4)
    integer :: m, n

    m = size(origins)
    arms%n_hypocenters = m
    arms%dropped_points = merge(1, 0, share_origin)
    associate (forward => work(:, 1), backward => work(:, 2), ahead => work(:, 3), behind => work(:, 4))
      forward = u_max - origins
      backward = origins(m:1:-1) - u_min
      call count_steps(2 * m, work(:, 1:2), work(:, 3:4))
      n = merge(m, 2 * m, count(abs(forward - backward) + abs(ahead - behind) > 1.0e-12_dp) == 0)
      arms%n_distinct = (n + 1) / 2
      allocate (arms%length(n), arms%g_at_end(n), arms%side_points(m))
      arms%length(n - m + 1:) = backward
      arms%length(:m) = forward
      arms%side_points(:) = ahead + behind(m:1:-1) + 2 - arms%dropped_points
    end associate
    arms%g_at_end(:) = arms%length
    call log_travel(n, cos_rake, arms%g_at_end)
    call set_sides(arms%sides, n, arms%length, cos_rake)
  end subroutine set_arms

  !> B9 for n radii, each at least 0.1 km, and every hypocenter.
  pure subroutine mean_predictor(arms, n, rho, mean)
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n)
    real(dp), intent(out) :: mean(arms%n_hypocenters, n)
    real(dp) :: cap_points(n)
    integer :: i

    call racetrack_sums(arms, n, rho, mean)
    call count_steps(n, rho, cap_points)
    do i = 1, n
      mean(:, i) = mean(:, i) / (arms%side_points + 2 * cap_points(i))
    end do
  end subroutine mean_predictor

  !> The same before it is divided by the number of points.
  pure subroutine racetrack_sums(arms, n, rho, sums)
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n)
    real(dp), intent(out) :: sums(arms%n_hypocenters, n)
    real(dp) :: work(n * size(arms%length), 4)
    integer :: h, m, last

    m = arms%n_hypocenters
    last = size(arms%length)
    associate (total => work(:, 1), radius => work(:, 2), length => work(:, 3), g_at_end => work(:, 4))
      if (n == 1) then
        radius = rho(1)
        length = arms%length
        g_at_end = arms%g_at_end
      else
        do h = 1, last
          radius((h - 1) * n + 1:h * n) = rho
          length((h - 1) * n + 1:h * n) = arms%length(h)
          g_at_end((h - 1) * n + 1:h * n) = arms%g_at_end(h)
        end do
      end if
      call side_sums(arms%sides, n, rho, total)
      call add_caps(size(total), radius, length, g_at_end, arms%dropped_points, total)
      if (n == 1) then
        sums(:, 1) = total(:m) + total(last:last - m + 1:-1)
      else
        do h = 1, m
          sums(h, :) = total((h - 1) * n + 1:h * n) + total((last - h) * n + 1:(last - h + 1) * n)
        end do
      end if
    end associate
  end subroutine racetrack_sums

  !> B9 for n ruptures, each with its own two arms, rake and radius.
  pure subroutine mean_predictor_of_each(n, lengths, cos_rake, share_origin, rho, mean)
    integer, intent(in) :: n
    real(dp), intent(in) :: lengths(n, 2), cos_rake(n), rho(n)
    logical, intent(in) :: share_origin
    real(dp), intent(out) :: mean(n)
    real(dp) :: total(n, 2), g_at_end(n), steps(n, 3), dropped_points
    integer :: arm

    dropped_points = merge(1, 0, share_origin)
    call side_sums_of_each(n, lengths, cos_rake, rho, total)
    do arm = 1, 2
      g_at_end = lengths(:, arm) * cos_rake
      call log_travel(n, 1.0_dp, g_at_end)
      call add_caps(n, rho, lengths(:, arm), g_at_end, dropped_points, total(:, arm))
    end do
    call count_steps(2 * n, lengths, steps)
    call count_steps(n, rho, steps(:, 3))
    mean = (total(:, 1) + total(:, 2)) / (steps(:, 1) + steps(:, 2) + 2 - dropped_points + 2 * steps(:, 3))
  end subroutine mean_predictor_of_each

  !> Add B8 to the sides of n arms, less half of any point that two share.
  !> Without its bars a term of B8 is negative up to one point and positive after it.
  pure subroutine add_caps(n, rho, length, g_at_end, dropped_points, total)
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n), length(n), g_at_end(n), dropped_points
    real(dp), intent(inout) :: total(n)
    real(dp) :: work(n, 4)

    associate (bound => work(:, 1), turn => work(:, 2), positive => work(:, 3), negative => work(:, 4))
      turn = last_negative_point(rho, length)
      call count_steps(n, rho, bound)
      call signed_cap_sum(n, rho, length, turn, bound, positive)
      bound = 0
      call signed_cap_sum(n, rho, length, bound, turn, negative)
      total = total + g_at_end * (positive - negative) - dropped_points * log(3.0_dp) / 2
    end associate
  end subroutine add_caps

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
