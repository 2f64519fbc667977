!> Distributions of the hypocenter, as fractions of the rupture's length and of its width from the upper edge.
!>
!> Mai, Spudich and Boatwright (2005), BSSA 95(3), and Melgar and Hayes (2019), BSSA 109(6), each truncated to
!> [0, 1]. docs/hypocenters.md says where the parameters come from and what is unconfirmed.
module rupdir_hypocenters
  use rupdir_kinds, only: dp
  implicit none
  private
  public :: cumulative, cell_weights

  integer, parameter, public :: uniform = 0, mai_along = 1, mai_down_strike_slip = 2, mai_down_dip_slip = 3, &
                                melgar_hayes_along = 4, melgar_hayes_down = 5

contains

  !> The probability that the hypocenter lies between 0 and x.
  elemental real(dp) function cumulative(distribution, x)
    integer, intent(in) :: distribution
    real(dp), intent(in) :: x

    cumulative = (untruncated(distribution, x) - untruncated(distribution, 0.0_dp)) &
                 / (untruncated(distribution, 1.0_dp) - untruncated(distribution, 0.0_dp))
  end function cumulative

  !> The midpoints of equal cells, and the probability of each cell.
  pure subroutine cell_weights(distribution, positions, weights)
    integer, intent(in) :: distribution
    real(dp), intent(out) :: positions(:), weights(:)
    real(dp) :: n
    integer :: i

    n = size(positions)
    do i = 1, size(positions)
      positions(i) = (i - 0.5_dp) / n
      weights(i) = cumulative(distribution, i / n) - cumulative(distribution, (i - 1) / n)
    end do
  end subroutine cell_weights

  !> The distribution function before truncation, up to a scale and a constant.
  elemental real(dp) function untruncated(distribution, x)
    integer, intent(in) :: distribution
    real(dp), intent(in) :: x

    select case (distribution)
    case (mai_along)
      untruncated = erf((x - 0.5_dp) / (0.23_dp * sqrt(2.0_dp)))
    case (mai_down_strike_slip)
      untruncated = -exp(-(x / 0.626_dp)**3.921_dp)
    case (mai_down_dip_slip)
      untruncated = -exp(-(x / 0.692_dp)**3.394_dp)
    case (melgar_hayes_along)
      untruncated = sign(1 - exp(-6.211_dp * abs(x - 0.5_dp)), x - 0.5_dp)
    case (melgar_hayes_down)
      untruncated = erf((x - 0.383_dp) / (0.18_dp * sqrt(2.0_dp)))
    case default
      untruncated = x
    end select
  end function untruncated

end module rupdir_hypocenters
