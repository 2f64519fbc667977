!> Fewer nodes for a distribution of many close values, with no use of the Gauss rule that a patched HAZ uses.
module rupdir_pooling
  use rupdir_kinds, only: dp
  implicit none
  private
  public :: pool

contains

  !> Sort the values into equal bins about `width` wide, or as many as there is room for. Two nodes stand for each
  !> bin, with its weight, mean, variance and skewness. Nodes that are not needed have no weight.
  pure subroutine pool(values, weights, width, nodes, node_weights)
    real(dp), intent(in), contiguous :: values(:), weights(:)
    real(dp), intent(in) :: width
    real(dp), intent(out) :: nodes(:), node_weights(:)
    real(dp) :: sums(0:3, 0:size(nodes) / 2), low, high, step, x(size(values)), mean, variance, skew, gap
    integer :: bin(size(values)), n, i

    low = values(1)
    high = values(1)
    do i = 2, size(values)
      low = min(low, values(i))
      high = max(high, values(i))
    end do
    n = min(int((high - low) / width) + 1, size(nodes) / 2)
    step = max((high - low) / n, 1.0e-12_dp)
    x = (values - low) * (1 / step)
    bin = min(int(x), n - 1)
    x = x - bin
    sums = 0
    do i = 1, size(values)
      sums(:, bin(i)) = sums(:, bin(i)) + weights(i) * [1.0_dp, x(i), x(i)**2, x(i)**3]
    end do

    nodes = 0
    node_weights = 0
    do i = 0, n - 1
      if (sums(0, i) <= 0) cycle
      mean = sums(1, i) / sums(0, i)
      variance = sums(2, i) / sums(0, i) - mean**2
      nodes(2 * i + 1) = low + step * (i + mean)
      node_weights(2 * i + 1) = sums(0, i)
      if (variance < 1.0e-9_dp) cycle
      skew = (sums(3, i) / sums(0, i) - mean**3) / variance - 3 * mean
      gap = sqrt(skew**2 + 4 * variance)
      nodes(2 * i + 1:2 * i + 2) = nodes(2 * i + 1) + step * [skew - gap, skew + gap] / 2
      node_weights(2 * i + 1:2 * i + 2) = sums(0, i) * [gap + skew, gap - skew] / (2 * gap)
    end do
  end subroutine pool

end module rupdir_pooling
