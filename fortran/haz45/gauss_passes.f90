!> A few passes that stand in for the hypocenters, where HAZ must compute each probability itself.
!>
!> Hazard depends on the hypocenters only through the distribution of f_D, so a Gauss rule of that distribution gives
!> the same hazard and the same mean epsilon. It does not give the same share to each bin of epsilon.
module rupdir_haz_gauss
  use rupdir_kinds, only: dp
  use rupdir_gauss_rule, only: recurrence, start_recurrence, extend_recurrence, gauss_rule, max_points
  implicit none
  private
  public :: gauss_rules, start_rules, choose_rule

  type :: gauss_rules
    type(recurrence) :: moments
    logical :: has_rule(max_points)
    real(dp) :: nodes(max_points, max_points), weights(max_points, max_points)  !< (point, points in the rule)
  end type gauss_rules

contains

  pure subroutine start_rules(self, values, weights)
    type(gauss_rules), intent(inout) :: self
    real(dp), intent(in) :: values(:), weights(:)

    call start_recurrence(self%moments, values, weights)
    self%has_rule = .false.
  end subroutine start_rules

  !> The fewest points that keep the error in the probability of exceedance small, or 0 if no rule does.
  !>
  !> The 2n-th derivative of a normal tail at epsilon is about epsilon^(2n) times the tail. So the n-point rule's
  !> relative error is about the product of (coupling(k) scale epsilon)^2 over k = 1 .. n, divided by (2n)!,
  !> where scale is f_D / sigma for a term of 1.
  pure subroutine choose_rule(self, scale, truncation, n)
    type(gauss_rules), intent(inout) :: self
    real(dp), intent(in) :: scale
    real, intent(in) :: truncation
    integer, intent(out) :: n
    real(dp), parameter :: far_epsilon = 4.5_dp, tolerance = 1.0e-3_dp
    ! One point drops the variance, which shows in the mean epsilon long before it does in the hazard.
    real(dp), parameter :: one_point_tolerance = 1.0e-5_dp
    ! Truncation puts a kink in the tail, which no polynomial follows; it matters unless it lies far out.
    real, parameter :: harmless_truncation = 5.5
    real(dp) :: error

    error = 1
    do n = 1, max_points
      if (self%moments%length < n) call extend_recurrence(self%moments)
      error = error * (self%moments%coupling(n) * scale * far_epsilon)**2 / (2 * n * (2 * n - 1))
      if (n == 1 .and. error > one_point_tolerance) cycle
      if (error > tolerance) cycle
      if (truncation < harmless_truncation .and. n < points_for_kink(self%moments%coupling(1) * scale) &
          .and. error > 0) cycle
      if (.not. self%has_rule(n)) call gauss_rule(self%moments, n, self%nodes(:n, n), self%weights(:n, n))
      self%has_rule(n) = .true.
      return
    end do
    n = 0
  end subroutine choose_rule

  !> Across a kink the error falls only as spread / n^2, where spread is the standard deviation of f_D over sigma.
  pure integer function points_for_kink(spread)
    real(dp), intent(in) :: spread

    points_for_kink = ceiling(30 * sqrt(spread))
  end function points_for_kink

end module rupdir_haz_gauss
