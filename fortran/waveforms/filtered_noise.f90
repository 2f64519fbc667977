!> White noise through a filter whose frequency changes with time (Dabaghi and Der Kiureghian, 2017).
!>
!>     a_k = sum_{i<=k} h_i(t_k - t_i) u_i / sqrt(sum_{i<=k} h_i(t_k - t_i)^2)
!>     h_i(tau) = omega_i / sqrt(1 - zeta^2) exp(-zeta omega_i tau) sin(omega_i sqrt(1 - zeta^2) tau)
!>
!> Each impulse keeps the frequency of its own time, so one time-varying oscillator is not equivalent. Each response
!> is added as it is made and followed only until it has died away, which needs no N by N matrix.
module rupdir_filtered_noise
  use rupdir_kinds, only: dp
  implicit none
  private
  public :: filtered_noise

  real(dp), parameter :: died_away = 1.0e-8_dp  !< of a response's first amplitude
  !> A damped sine obeys a two-term recurrence at any stride. This one leaves room for vector instructions.
  integer, parameter :: stride = 32

contains

  !> omega is in rad/s and positive, and 0 < zeta < 1. The first sample is 0.
  pure subroutine filtered_noise(n, dt, omega, zeta, noise, motion)
    integer, intent(in) :: n
    real(dp), intent(in) :: dt, omega(n), zeta, noise(n)
    real(dp), intent(out) :: motion(n)
    real(dp) :: variance(n), response(0:max(n, 2 * stride)), decay, turn
    integer :: i, length

    motion = 0
    variance = 0
    do i = 1, n - 1
      decay = zeta * omega(i) * dt
      turn = sqrt(1 - zeta**2) * omega(i) * dt
      length = int(min(real(n - i, dp), 1 - log(died_away) / decay))
      call damped_sine(omega(i) / sqrt(1 - zeta**2), decay, turn, length, response)
      motion(i + 1:i + length) = motion(i + 1:i + length) + noise(i) * response(1:length)
      variance(i + 1:i + length) = variance(i + 1:i + length) + response(1:length)**2
    end do
    motion = motion / sqrt(max(variance, tiny(variance)))
  end subroutine filtered_noise

  !> y(j) = amplitude exp(-decay j) sin(turn j), for j from 0 to at least n.
  pure subroutine damped_sine(amplitude, decay, turn, n, y)
    real(dp), intent(in) :: amplitude, decay, turn
    integer, intent(in) :: n
    real(dp), intent(out) :: y(0:max(n, 2 * stride))
    real(dp) :: first, second
    integer :: j

    y(0) = 0
    y(1) = amplitude * exp(-decay) * sin(turn)
    first = 2 * exp(-decay) * cos(turn)
    second = exp(-2 * decay)
    do j = 2, 2 * stride - 1
      y(j) = first * y(j - 1) - second * y(j - 2)
    end do
    first = 2 * exp(-stride * decay) * cos(stride * turn)
    second = exp(-2 * stride * decay)
    do j = 2 * stride, n
      y(j) = first * y(j - stride) - second * y(j - 2 * stride)
    end do
  end subroutine damped_sine

end module rupdir_filtered_noise
