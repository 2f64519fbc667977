!> A rule for the mean over a racetrack, the points of the ground at one R_rup, uniform in arc length.
!>
!> It is made of two straight runs along each panel, a cap around each end, and an arc outside each bend. Of these,
!> the parts count that no other panel is nearer.
module rupdir_racetrack
  use rupdir_kinds, only: dp, block_size, pi
  use rupdir_map_model, only: distance_to
  implicit none
  private
  public :: racetrack_rule

  integer, parameter :: sides = 96  !< of the polygon that stands for half a circle

contains

  !> About `wanted` points, with weights that sum to 1. The panels are a chain with common upper and lower depths, and
  !> rho is the square root of R_rup^2 - Z_tor^2. The rule is the same for the chain's mirror image and its reverse.
  pure subroutine racetrack_rule(panels, rho, wanted, x, y, weights)
    real(dp), intent(in) :: panels(:, :, :), rho
    integer, intent(in) :: wanted
    real(dp), intent(out), allocatable :: x(:), y(:), weights(:)
    real(dp), allocatable :: points(:, :)
    real(dp) :: strikes(2, 0:size(panels, 3) + 1), edges(3, 2, 0:size(panels, 3)), nu(2), turn, r_rup, spacing
    integer :: k, last, n, start

    last = size(panels, 3)
    edges(:, :, 0) = panels(:, [1, 4], 1)
    edges(:, :, 1:) = panels(:, 2:3, :)
    strikes(:, 1:last) = panels(:2, 2, :) - panels(:2, 1, :)
    spacing = 2 * (pi * rho + sum(norm2(strikes(:, 1:last), 1))) / wanted
    strikes(:, 1:last) = strikes(:, 1:last) / spread(max(norm2(strikes(:, 1:last), 1), tiny(rho)), 1, 2)
    strikes(:, [0, last + 1]) = -strikes(:, [1, last])  ! at its ends the track turns right around
    r_rup = hypot(rho, panels(3, 1, 1))
    allocate (points(2 * wanted, 3))
    n = 0
    do k = 0, last
      associate (a => strikes(:, k), b => strikes(:, k + 1))
        turn = merge(pi, atan2(a(1) * b(2) - a(2) * b(1), sum(a * b)), k == 0 .or. k == last)
        nu = [a(2), -a(1)]
      end associate
      start = n
      call spread_along(arc(edges(:, :, k), merge(nu, -nu, turn > 0), turn, r_rup), spacing, points, n)
      call keep_own(panels, max(k, 1), min(k + 1, last), start, points, n)
      if (k == 0) cycle
      start = n
      call spread_along(run(edges(:, :, k - 1:k), nu, r_rup), spacing, points, n)
      call spread_along(run(edges(:, :, k - 1:k), -nu, r_rup), spacing, points, n)
      call keep_own(panels, k, k, start, points, n)
    end do
    x = points(:n, 1)
    y = points(:n, 2)
    weights = points(:n, 3) / sum(points(:n, 3))
  end subroutine racetrack_rule

  !> The farthest point of the ground, in the direction nu, that is r_rup from a side edge.
  pure function farthest(edge, nu, r_rup) result(point)
    real(dp), intent(in) :: edge(3, 2), nu(2), r_rup
    real(dp) :: point(2), slant(2), kappa, depth

    slant = (edge(:2, 2) - edge(:2, 1)) / (edge(3, 2) - edge(3, 1))
    kappa = sum(nu * slant)
    depth = min(max(r_rup * kappa / sqrt(1 + kappa**2), edge(3, 1)), edge(3, 2))
    point = edge(:2, 1) + slant * (depth - edge(3, 1)) + nu * sqrt(max(r_rup**2 - depth**2, 0.0_dp))
  end function farthest

  pure function run(edges, nu, r_rup) result(line)
    real(dp), intent(in) :: edges(3, 2, 2), nu(2), r_rup
    real(dp) :: line(2, 2)

    line(:, 1) = farthest(edges(:, :, 1), nu, r_rup)
    line(:, 2) = farthest(edges(:, :, 2), nu, r_rup)
  end function run

  !> Around a side edge, as the direction turns from nu to the left.
  pure function arc(edge, nu, turn, r_rup) result(line)
    real(dp), intent(in) :: edge(3, 2), nu(2), turn, r_rup
    real(dp) :: line(2, 2 + int(abs(turn) * ((sides - 0.01_dp) / pi))), direction(2), cosine, sine
    integer :: j

    cosine = cos(turn / (size(line, 2) - 1))
    sine = sin(turn / (size(line, 2) - 1))
    direction = nu
    do j = 1, size(line, 2)
      line(:, j) = farthest(edge, direction, r_rup)
      direction = cosine * direction + sine * [-direction(2), direction(1)]
    end do
  end function arc

  !> Append rows of x, y and length for equal parts of a line, each at its middle.
  pure subroutine spread_along(line, spacing, points, n)
    real(dp), intent(in) :: line(:, :), spacing
    real(dp), intent(inout), allocatable :: points(:, :)
    integer, intent(inout) :: n
    real(dp), allocatable :: larger(:, :)
    real(dp) :: lengths(size(line, 2) - 1), step(2), part, reached, along
    integer :: parts, done, upto, i, j

    lengths = sqrt((line(1, 2:) - line(1, :size(lengths)))**2 + (line(2, 2:) - line(2, :size(lengths)))**2)
    parts = ceiling(sum(lengths) / spacing - 1.0e-6_dp)
    if (parts < 1) return
    if (n + parts > size(points, 1)) then
      allocate (larger(2 * (n + parts), 3))
      larger(:n, :) = points(:n, :)
      call move_alloc(larger, points)
    end if
    part = sum(lengths) / parts
    reached = 0
    done = 0
    do j = 1, size(lengths)
      upto = merge(parts, min(int((reached + lengths(j)) / part + 0.5_dp), parts), j == size(lengths))
      step = (line(:, j + 1) - line(:, j)) / max(lengths(j), 1.0e-30_dp)
      do i = done + 1, upto
        along = (i - 0.5_dp) * part - reached
        points(n + i, 1) = line(1, j) + along * step(1)
        points(n + i, 2) = line(2, j) + along * step(2)
      end do
      done = upto
      reached = reached + lengths(j)
    end do
    points(n + 1:n + parts, 3) = part
    n = n + parts
  end subroutine spread_along

  !> Of the rows after `start`, which belong to panels first to last, drop those that another panel is nearer.
  pure subroutine keep_own(panels, first, last, start, points, n)
    real(dp), intent(in) :: panels(:, :, :)
    integer, intent(in) :: first, last, start
    real(dp), intent(inout), contiguous :: points(:, :)
    integer, intent(inout) :: n
    real(dp), parameter :: tie = 1.0e-10_dp
    real(dp), dimension(block_size) :: own, nearest
    integer :: i, j, m, kept, k

    if (last - first + 1 == size(panels, 3)) return
    kept = start
    associate (others => panels(:, :, [(k, k=1, first - 1), (k, k=last + 1, size(panels, 3))]))
      do i = start, n - 1, block_size
        m = min(block_size, n - i)
        call distance_to(panels(:, :, first:last), m, points(i + 1:, 1), points(i + 1:, 2), own)
        call distance_to(others, m, points(i + 1:, 1), points(i + 1:, 2), nearest)
        do j = 1, m
          points(kept + 1, 1:3) = points(i + j, 1:3)
          kept = kept + merge(1, 0, nearest(j) >= own(j) - tie)
        end do
      end do
    end associate
    n = kept
  end subroutine keep_own

end module rupdir_racetrack
