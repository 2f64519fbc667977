!> The hazard sum: the rate at which ground motion exceeds levels z, and its parts.
!>
!>     rate(z) = sum_r rate_r sum_k w_rk P(epsilon),     epsilon = (ln z - mean_rk) / sigma_r
!>     P(epsilon) = (Q(epsilon) - Q(n)) / (1 - 2 Q(n)),  held between 0 and 1
!>
!> Q is the normal upper tail, and the distribution is cut at n standard deviations on both sides, as in HAZ and
!> OpenQuake. k runs over the nodes of a rupture's mixture; without directivity there is one.
module rupdir_exceedance
  use rupdir_kinds, only: dp, block_size
  use rupdir_vector_math, only: dot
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

    if (truncation < 9) then
      cut = erfc(truncation / sqrt(2.0_dp)) / 2
      ! Beyond the cut, far enough out that the chance is 0 or 1 to the last bit.
      x = merge(sign(100.0_dp, x), x, abs(x) >= truncation)
    end if
    call normal_tail(n, x)
    if (truncation < 9) x = min(max((x - cut) * (1 / (1 - 2 * cut)), 0.0_dp), 1.0_dp)
  end subroutine chance_of_exceeding

  !> x <- Q(x), to 3e-9 of itself; 0 beyond 9, where it is 1e-19. Most of a hazard sum's time is spent here.
  pure subroutine normal_tail(n, x)
    integer, intent(in) :: n
    real(dp), intent(inout) :: x(n)
    ! Chebyshev fits: to exp(-x^2 / 128) as a polynomial in x^2, and to Q(x) exp(x^2 / 2) as one in 1 / (4 + x).
    real(dp), parameter :: root_fit(0:7) = [0.9999999999802427_dp, -0.007812499970902338_dp, &
      3.0517570960474893e-05_dp, -7.94721782259094e-08_dp, 1.5518821837301224e-10_dp, -2.4169503853134335e-13_dp, &
      3.035506480489065e-16_dp, -2.5605130335627416e-19_dp]
    real(dp), parameter :: ratio_fit(0:10) = [-4.428953509519329e-05_dp, 0.40246505190155407_dp, &
      1.4717643129381905_dp, 8.523309902098806_dp, -12.634285883171792_dp, 357.42617852419386_dp, &
      -1527.3570469110825_dp, 6698.671412843711_dp, -12425.672600329739_dp, 6835.88811159009_dp, &
      2232.458349694747_dp]
    real(dp) :: a, t, root, ratio
    integer :: i, k

    do i = 1, n
      a = min(abs(x(i)), 9.0_dp)
      t = 1 / (4 + a)
      root = root_fit(7)
      !GCC$ unroll 16
      do k = 6, 0, -1
        root = root * (a * a) + root_fit(k)
      end do
      ratio = ratio_fit(10)
      !GCC$ unroll 16
      do k = 9, 0, -1
        ratio = ratio * t + ratio_fit(k)
      end do
      ratio = merge(ratio * ((root**4)**4)**4, 0.0_dp, a < 9)
      x(i) = merge(1 - ratio, ratio, x(i) < 0)
    end do
  end subroutine normal_tail

end module rupdir_exceedance
