!> A few starts of the path that stand for many, in a quantity as smooth as the racetrack mean of DPP.
!>
!> That mean jumps where the start crosses a joint, so each segment has its own polynomial, on Chebyshev nodes along
!> strike and down dip. A segment with few starts keeps them all.
module rupdir_start_samples
  use rupdir_kinds, only: dp, pi
  use rupdir_direct_point, only: path_start
  implicit none
  private
  public :: start_samples, choose_samples, interpolated

  integer, parameter :: most_along = 9, most_down = 5

  type :: start_samples
    type(path_start), allocatable :: starts(:)
    integer, allocatable :: first(:), counts(:, :)  !< for each of the many: its samples, and how many along and down
    real(dp), allocatable :: along(:, :), down(:, :)  !< (each of the many, node): Lagrange's weights
  end type start_samples

contains

  !> shares are the segments' fractions of the rupture's length.
  pure subroutine choose_samples(self, starts, shares)
    type(start_samples), intent(out) :: self
    type(path_start), intent(in) :: starts(:)
    real(dp), intent(in) :: shares(:)
    type(path_start) :: chosen(size(starts))
    real(dp) :: along(most_along), down(most_down)
    integer, allocatable :: own(:)
    integer :: h, i, j, k, m, n

    allocate (self%first(size(starts)), self%counts(2, size(starts)), source=1)
    allocate (self%along(size(starts), most_along), self%down(size(starts), most_down), source=1.0_dp)
    n = 0
    do k = 1, size(shares)
      own = pack([(h, h=1, size(starts))], starts%segment == k)
      m = min(most_along, 3 + int(10.3_dp * shares(k)))
      if (size(own) <= m * most_down) then
        chosen(n + 1:n + size(own)) = starts(own)
        self%first(own) = [(n + h, h=1, size(own))]
        n = n + size(own)
        cycle
      end if
      call lagrange(starts(own)%along, own, along(:m), self%along)
      call lagrange(starts(own)%down, own, down, self%down)
      chosen(n + 1:n + m * most_down) = [((path_start(k, along(i), down(j)), i=1, m), j=1, most_down)]
      self%first(own) = n + 1
      self%counts(1, own) = m
      self%counts(2, own) = most_down
      n = n + m * most_down
    end do
    self%starts = chosen(:n)
  end subroutine choose_samples

  pure subroutine lagrange(x, rows, nodes, weights)
    real(dp), intent(in) :: x(:)
    integer, intent(in) :: rows(:)
    real(dp), intent(out) :: nodes(:)
    real(dp), intent(inout) :: weights(:, :)
    real(dp) :: middle, half, scaled(size(x)), basis(size(x))
    integer :: i, j

    middle = (maxval(x) + minval(x)) / 2
    half = max(maxval(x) - middle, 1.0e-9_dp)
    scaled = (x - middle) / half
    nodes = cos([(i - 0.5_dp, i=1, size(nodes))] * (pi / size(nodes)))
    do i = 1, size(nodes)
      basis = 1
      do j = 1, size(nodes)
        if (j /= i) basis = basis * (scaled - nodes(j)) * (1 / (nodes(i) - nodes(j)))
      end do
      weights(rows, i) = basis
    end do
    nodes = middle + half * nodes
  end subroutine lagrange

  !> From values at the samples to those at the many.
  pure function interpolated(self, values) result(many)
    type(start_samples), intent(in) :: self
    real(dp), intent(in) :: values(:)
    real(dp) :: many(size(self%first))
    integer :: h, j, m, first

    many = 0
    do h = 1, size(many)
      m = self%counts(1, h)
      do j = 1, self%counts(2, h)
        first = self%first(h) + (j - 1) * m
        many(h) = many(h) + self%down(h, j) * sum(self%along(h, :m) * values(first:first + m - 1))
      end do
    end do
  end function interpolated

end module rupdir_start_samples
