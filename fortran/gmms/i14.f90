!> Idriss (2014), Earthquake Spectra 30(3), 1155-1177.
!>
!> For M from 5, R_rup to 150 km and Vs30 from 450 m/s, which is held to 1200. Normal faulting counts as strike slip.
!> The paper gives only a total standard deviation. It is returned as phi too, with a tau of 0.
module rupdir_i14
  use rupdir_kinds, only: dp
  use rupdir_gmm, only: gmm_t, records_t, motion_t, lanes, ln, is_reverse
  implicit none
  private

  type :: scaling_t
    sequence
    real(dp) :: alpha1, alpha2, beta1, beta2
  end type scaling_t

  type :: coefficients_t
    sequence
    real(dp) :: period
    type(scaling_t) :: small, large  !< up to M 6.75, and above it
    real(dp) :: alpha3, xi, gamma, phi
  end type coefficients_t

  type, extends(gmm_t), public :: i14_t
    private
    real(dp), dimension(lanes) :: ln_r, ln_vs30, reverse
  contains
    procedure :: prepare, evaluate
  end type i14_t

contains

  pure subroutine prepare(self, x, pga_row)
    class(i14_t), intent(inout) :: self
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: pga_row(:)

    self%ln_r = ln(x%r_rup + 10)
    self%ln_vs30 = ln(min(x%vs30, 1200.0_dp))
    self%reverse = is_reverse(x%rake)
  end subroutine prepare

  pure subroutine evaluate(self, x, row, y)
    class(i14_t), intent(in) :: self
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: row(:)
    type(motion_t), intent(out) :: y
    type(coefficients_t) :: c

    c = transfer(row, c)
    associate (m => x%magnitude)
      y%ln_median = merge(scaled(c%large, m, self%ln_r), scaled(c%small, m, self%ln_r), m > 6.75_dp) &  ! Equation 3
                    + c%alpha3 * (8.5_dp - m)**2 + c%xi * self%ln_vs30 + c%gamma * x%r_rup + c%phi * self%reverse
      y%sigma = 1.18_dp + 0.035_dp * log(min(max(c%period, 0.05_dp), 3.0_dp)) &  ! Equation 4
                - 0.06_dp * min(max(m, 5.0_dp), 7.5_dp)
    end associate
    y%phi = y%sigma
    y%tau = 0
  end subroutine evaluate

  elemental real(dp) function scaled(c, magnitude, ln_r)
    type(scaling_t), intent(in) :: c
    real(dp), intent(in) :: magnitude, ln_r

    scaled = c%alpha1 + c%alpha2 * magnitude - (c%beta1 + c%beta2 * magnitude) * ln_r
  end function scaled

end module rupdir_i14
