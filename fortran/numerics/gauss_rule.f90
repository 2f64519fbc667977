!> The Gauss rules of a discrete distribution. The n-point rule keeps its first 2n - 1 moments.
!>
!> The Lanczos process gives the three-term recurrence of the distribution's orthogonal polynomials. The nodes are
!> the eigenvalues of the recurrence's tridiagonal matrix, and the weights the squared first components of its
!> eigenvectors (Golub and Welsch, 1969, Mathematics of Computation 23, 221-230).
module rupdir_gauss_rule
  use rupdir_kinds, only: dp
  use rupdir_vector_math, only: dot
  implicit none
  private
  public :: recurrence, start_recurrence, extend_recurrence, gauss_rule, reduce_to_rule

  integer, parameter, public :: max_points = 24

  type :: recurrence
    integer :: length  !< rules of up to this many points are available
    real(dp) :: diagonal(max_points)
    !> coupling(n) = 0 says that the distribution has only n distinct values, and that its n-point rule is exact.
    real(dp) :: coupling(0:max_points)
    real(dp), allocatable :: values(:), vector(:), previous(:)
  end type recurrence

contains

  !> A rule of size(nodes) points for a distribution, or the distribution itself if it is no larger than that.
  !> Points that are not needed have no weight. `work` only saves allocations from one call to the next.
  pure subroutine reduce_to_rule(work, values, weights, nodes, node_weights)
    type(recurrence), intent(inout) :: work
    real(dp), intent(in) :: values(:), weights(:)
    real(dp), intent(out) :: nodes(:), node_weights(:)

    nodes = 0
    node_weights = 0
    if (size(values) <= size(nodes)) then
      nodes(:size(values)) = values
      node_weights(:size(values)) = weights
      return
    end if
    call start_recurrence(work, values, weights)
    do while (work%length < min(size(nodes), max_points) .and. work%coupling(work%length) > 0)
      call extend_recurrence(work)
    end do
    call gauss_rule(work, work%length, nodes(:work%length), node_weights(:work%length))
  end subroutine reduce_to_rule

  !> The weights sum to 1, and the values are of order 1.
  pure subroutine start_recurrence(self, values, weights)
    type(recurrence), intent(inout) :: self
    real(dp), intent(in) :: values(:), weights(:)

    if (allocated(self%values)) then
      if (size(self%values) /= size(values)) deallocate (self%values, self%vector, self%previous)
    end if
    if (.not. allocated(self%values)) then
      allocate (self%values(size(values)), self%vector(size(values)), self%previous(size(values)))
    end if
    self%values(:) = values
    self%vector(:) = sqrt(weights)
    self%previous(:) = 0
    self%coupling(0) = 0
    self%length = 0
    call extend_recurrence(self)
  end subroutine start_recurrence

  !> One more step. The last coupling must not be 0, and length must be under max_points.
  pure subroutine extend_recurrence(self)
    type(recurrence), intent(inout) :: self
    real(dp), parameter :: negligible = 1.0e-8_dp
    real(dp) :: next(size(self%values))
    integer :: n

    n = self%length + 1
    next = self%values * self%vector - self%coupling(n - 1) * self%previous
    self%diagonal(n) = dot(size(next), next, self%vector)
    next = next - self%diagonal(n) * self%vector
    self%coupling(n) = sqrt(dot(size(next), next, next))
    self%length = n
    if (self%coupling(n) > negligible) then
      self%previous(:) = self%vector
      self%vector(:) = next * (1 / self%coupling(n))
    else
      self%coupling(n) = 0
    end if
  end subroutine extend_recurrence

  !> The n-point rule, for n <= self%length, by the QR algorithm with Wilkinson's shift.
  pure subroutine gauss_rule(self, n, nodes, weights)
    type(recurrence), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(out) :: nodes(n), weights(n)
    real(dp), parameter :: converged = 1.0e-13_dp
    real(dp) :: coupling(0:n), first(n), half_gap, x, bulge, radius, c, s, turned, cross
    integer :: last, top, k, sweeps

    nodes = self%diagonal(:n)
    coupling = self%coupling(:n)
    first = 0
    first(1) = 1
    do last = n, 2, -1
      do sweeps = 1, 50
        if (abs(coupling(last - 1)) <= converged) exit
        top = last - 1
        do while (abs(coupling(top - 1)) > converged)
          top = top - 1
        end do
        half_gap = (nodes(last - 1) - nodes(last)) / 2
        x = nodes(top) - nodes(last) &
            + coupling(last - 1)**2 / (half_gap + sign(sqrt(half_gap**2 + coupling(last - 1)**2), half_gap))
        bulge = coupling(top)
        do k = top, last - 1  ! rotate rows and columns k and k + 1, chasing the bulge down the diagonal
          radius = sqrt(x**2 + bulge**2) + tiny(x)
          c = x / radius
          s = bulge / radius
          if (k > top) coupling(k - 1) = radius
          cross = s * (nodes(k + 1) - nodes(k)) + 2 * c * coupling(k)
          nodes(k) = nodes(k) + s * cross
          nodes(k + 1) = nodes(k + 1) - s * cross
          coupling(k) = c * cross - coupling(k)
          turned = c * first(k) + s * first(k + 1)
          first(k + 1) = c * first(k + 1) - s * first(k)
          first(k) = turned
          x = coupling(k)
          bulge = s * coupling(k + 1)
          coupling(k + 1) = c * coupling(k + 1)
        end do
      end do
    end do
    weights = first**2
  end subroutine gauss_rule

end module rupdir_gauss_rule
