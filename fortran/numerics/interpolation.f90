!> Interpolation in the coefficient tables of the models.
module rupdir_interpolation
  use rupdir_kinds, only: dp
  implicit none
  private
  public :: at_period

contains

  !> The value at a period, linear in ln period between the nodes and constant beyond them.
  pure real(dp) function at_period(periods, values, period)
    real(dp), intent(in) :: periods(:), values(:), period
    real(dp) :: fraction
    integer :: i

    i = min(max(count(periods <= period), 1), size(periods) - 1)
    fraction = min(max(log(period / periods(i)) / log(periods(i + 1) / periods(i)), 0.0_dp), 1.0_dp)
    at_period = (1 - fraction) * values(i) + fraction * values(i + 1)
  end function at_period

end module rupdir_interpolation
