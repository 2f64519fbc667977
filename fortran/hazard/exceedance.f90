!> The hazard sum: the rate at which ground motion exceeds levels z, and its parts.
!>
!>     rate(z) = sum_r rate_r sum_k w_rk P(epsilon),     epsilon = (ln z - mean_rk) / sigma_r
!>     P(epsilon) = (Q(epsilon) - Q(n)) / (1 - 2 Q(n)),  held between 0 and 1
!>
!> Q is the normal upper tail, and the distribution is cut at n standard deviations on both sides, as in HAZ and
!> OpenQuake. k runs over the nodes of a rupture's mixture; without directivity there is one.
module rupdir_exceedance
  use rupdir_kinds, only: dp, block_size
  use rupdir_vector_math, only: dot, exp_in_place
  implicit none
  private
  public :: add_exceedance, split_exceedance

  real(dp), parameter :: least_sigma = 1.0e-12_dp  !< so that a sigma of 0 gives a step

contains

  !> Add the rates of n ruptures, each to the curve of its group.
  pure subroutine add_exceedance(n_nodes, n, means, weights, sigma, rate, group, ln_levels, truncation, curves)
    integer, intent(in) :: n_nodes, n, group(n)
    real(dp), intent(in) :: means(n_nodes, n), weights(n_nodes, n), sigma(n), rate(n), truncation
    real(dp), intent(in), contiguous :: ln_levels(:)
    real(dp), intent(inout), contiguous :: curves(:, :)  !< (level, group)
    real(dp) :: chances(size(ln_levels), max(1, block_size / size(ln_levels))), share(size(chances, 2)), per_sigma
    integer :: target(size(share)), r, k, m, j

    m = 0
    do r = 1, n
      per_sigma = 1 / max(sigma(r), least_sigma)
      do k = 1, n_nodes
        if (weights(k, r) > 0) then
          m = m + 1
          chances(:, m) = (ln_levels - means(k, r)) * per_sigma
          share(m) = rate(r) * weights(k, r)
          target(m) = group(r)
        end if
        if (m < size(share) .and. (r < n .or. k < n_nodes)) cycle
        call chance_of_exceeding(size(ln_levels) * m, truncation, chances)
        do j = 1, m
          curves(:, target(j)) = curves(:, target(j)) + share(j) * chances(:, j)
        end do
        m = 0
      end do
    end do
  end subroutine add_exceedance

  !> One rupture's chance of exceeding one level: by bins of epsilon between edges, and times epsilon and the node.
  !> A value on an edge goes to the lower bin.
  pure subroutine split_exceedance(n, nodes, means, weights, sigma, ln_level, truncation, edges, by_bin, &
                                   times_epsilon, times_node)
    integer, intent(in) :: n
    real(dp), intent(in) :: nodes(n), means(n), weights(n), sigma, ln_level, truncation, edges(:)
    real(dp), intent(out) :: by_bin(size(edges) + 1), times_epsilon, times_node
    real(dp) :: epsilons(n), chances(n), inside(n), bounds(0:size(edges) + 1)
    integer :: b

    epsilons = (ln_level - means) * (1 / max(sigma, least_sigma))
    chances = epsilons
    call chance_of_exceeding(n, truncation, chances)
    chances = chances * weights
    times_epsilon = dot(n, chances, epsilons)
    times_node = dot(n, chances, nodes)
    bounds = [-huge(sigma), edges, huge(sigma)]
    do b = 1, size(by_bin)
      inside = merge(1.0_dp, 0.0_dp, epsilons > bounds(b - 1)) * merge(1.0_dp, 0.0_dp, epsilons <= bounds(b))
      by_bin(b) = dot(n, chances, inside)
    end do
  end subroutine split_exceedance

  !> x <- P(x)
  pure subroutine chance_of_exceeding(n, truncation, x)
    integer, intent(in) :: n
    real(dp), intent(in) :: truncation
    real(dp), intent(inout) :: x(n)
    real(dp) :: cut
    integer :: i

    if (truncation < 30) then
      cut = erfc(truncation / sqrt(2.0_dp)) / 2
      ! Beyond the cut, far enough out that the chance is 0 or 1 to the last bit.
      x = merge(sign(100.0_dp, x), x, abs(x) >= truncation)
    end if
    do i = 1, n, block_size
      call normal_tail(min(block_size, n - i + 1), x(i))
    end do
    if (truncation < 30) x = min(max((x - cut) * (1 / (1 - 2 * cut)), 0.0_dp), 1.0_dp)
  end subroutine chance_of_exceeding

  !> x <- Q(x), to 3e-10 of itself; 0 beyond 30.
  pure subroutine normal_tail(n, x)
    integer, intent(in) :: n
    real(dp), intent(inout) :: x(n)
    ! Chebyshev fit to Q(x) exp(x^2 / 2) / t as a polynomial in t = 4 / (4 + x).
    real(dp), parameter :: fit(0:12) = [0.0997356467506299_dp, 0.09973226772926258_dp, 0.09356349566286734_dp, &
      0.08038309092963797_dp, 0.06791760840338401_dp, 0.023135000497914116_dp, 0.08671174764125103_dp, &
      -0.13147407884098636_dp, 0.20522251829992502_dp, -0.2116988009417101_dp, 0.11332180405979976_dp, &
      -0.02935781094675564_dp, 0.0028075106484340075_dp]
    real(dp) :: density(block_size), t, series
    integer :: i, k

    density(:n) = -min(abs(x), 30.0_dp)**2 / 2
    call exp_in_place(n, density)
    do i = 1, n
      t = 4 / (4 + abs(x(i)))
      series = fit(12)
      !GCC$ unroll 16
      do k = 11, 0, -1
        series = series * t + fit(k)
      end do
      series = series * t * density(i) * merge(1.0_dp, 0.0_dp, abs(x(i)) < 30)
      x(i) = merge(1.0_dp, 0.0_dp, x(i) < 0) * (1 - 2 * series) + series
    end do
  end subroutine normal_tail

end module rupdir_exceedance
