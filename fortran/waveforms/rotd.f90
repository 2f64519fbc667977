!> RotD50 and RotD100: the median and the largest peak of a horizontal motion over 180 orientations.
!>
!> Boore (2010), BSSA 100(4), 1830-1835.
module rupdir_rotd
  use rupdir_kinds, only: dp, degree, pi
  implicit none
  private
  public :: rotd_peak, rotd_spectrum

  integer, parameter :: n_angles = 180

contains

  !> Pseudo-spectral accelerations [RotD50, RotD100] for each period, in the units of the motion.
  pure subroutine rotd_spectrum(n, dt, first, second, damping, periods, spectrum)
    integer, intent(in) :: n
    real(dp), intent(in) :: dt, first(n), second(n), damping, periods(:)
    real(dp), intent(out) :: spectrum(2, size(periods))
    real(dp) :: x(n), y(n), omega
    integer :: p

    do p = 1, size(periods)
      omega = 2 * pi / periods(p)
      call oscillate(n, dt, first, second, omega, damping, x, y)
      spectrum(:, p) = omega**2 * rotd_peak(n, x, y)
    end do
  end subroutine rotd_spectrum

  !> Relative displacements from rest, exact for accelerations that are linear between samples.
  !>
  !> With the pole s = omega (-damping + i sqrt(1 - damping^2)), the displacement is -Im z / Im s, where z' = s z + a.
  pure subroutine oscillate(n, dt, first, second, omega, damping, x, y)
    integer, intent(in) :: n
    real(dp), intent(in) :: dt, first(n), second(n), omega, damping
    real(dp), intent(out) :: x(n), y(n)
    complex(dp) :: pole, step, from_start, from_end, z(2)
    integer :: k

    pole = omega * cmplx(-damping, sqrt(1 - damping**2), dp)
    step = exp(pole * dt)
    from_end = ((step - 1) / (pole * dt) - 1) / pole
    from_start = ((step - 1) / pole - from_end) / (-aimag(pole))
    from_end = from_end / (-aimag(pole))
    z = 0
    x(1) = 0
    y(1) = 0
    do k = 2, n
      z = step * z + (from_start * [first(k - 1), second(k - 1)] + from_end * [first(k), second(k)])
      x(k) = aimag(z(1))
      y(k) = aimag(z(2))
    end do
  end subroutine oscillate

  !> [RotD50, RotD100] of the path (x, y).
  !>
  !> A point nearer the origin than the least peak so far can raise no peak, which rules out most of a record.
  pure function rotd_peak(n, x, y) result(rotd)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp) :: rotd(2), peaks(n_angles), least2
    integer :: k, pass
    real(dp), parameter :: cosines(n_angles) = cos([(k, k=0, n_angles - 1)] * degree)
    real(dp), parameter :: sines(n_angles) = sin([(k, k=0, n_angles - 1)] * degree)
    integer, parameter :: strides(2) = [37, 1]  ! a coarse pass first, to raise the least peak early

    peaks = 0
    do pass = 1, size(strides)
      least2 = minval(peaks)**2
      do k = 1, n, strides(pass)
        if (x(k)**2 + y(k)**2 > least2) peaks = max(peaks, abs(x(k) * cosines + y(k) * sines))
      end do
    end do
    call insertion_sort(peaks)
    rotd = [(peaks(n_angles / 2) + peaks(n_angles / 2 + 1)) / 2, peaks(n_angles)]
  end function rotd_peak

  pure subroutine insertion_sort(values)
    real(dp), intent(inout) :: values(:)
    real(dp) :: value
    integer :: i, j

    do i = 2, size(values)
      value = values(i)
      do j = i - 1, 1, -1
        if (values(j) <= value) exit
        values(j + 1) = values(j)
      end do
      values(j + 1) = value
    end do
  end subroutine insertion_sort

end module rupdir_rotd
