!> Elementary functions of whole arrays, as branch-free loops that any compiler turns into vector instructions.
!>
!> The intrinsics call the scalar maths library, which would take most of every kernel's time.
!> Each function here is within a few units in the last place of the intrinsic. IEEE 754 doubles are assumed.
module rupdir_vector_math
  use, intrinsic :: iso_fortran_env, only: int64
  use rupdir_kinds, only: dp, degree, pi
  implicit none
  private
  public :: exp_in_place, log_in_place, upper_half_plane_angle, sine_and_cosine, dot, all_within, all_between

  real(dp), parameter :: ln2 = 0.693147180559945309417_dp
  integer, parameter :: mantissa_bits = 52, exponent_bias = 1023

  real(dp), parameter, public :: widest_tangent = 0.41421356237309504880_dp  !< tan(pi / 8)
  !> Chebyshev fit to atan(z) / z as a polynomial in z^2, for |z| up to that; its error is 4e-17.
  real(dp), parameter, public :: atan_over_z(0:10) = [1.0_dp, -0.3333333333332844_dp, 0.1999999999885511_dp, &
    -0.14285714180976467_dp, 0.11111106180455946_dp, -0.09090773074808414_dp, 0.07689953496306857_dp, &
    -0.06640233930429408_dp, 0.056883492268090106_dp, -0.04348052215716462_dp, 0.021135373157693246_dp]

contains

  !> x <- exp(x) for x <= 700. Arguments below -700 are raised to it.
  pure subroutine exp_in_place(n, x)
    integer, intent(in) :: n
    real(dp), intent(inout) :: x(n)
    ! ln 2 in two parts, the first short enough for its multiples to be exact.
    real(dp), parameter :: ln2_high = 0.693145751953125_dp, ln2_low = 1.42860682030941723212e-6_dp
    real(dp), parameter :: taylor(0:12) = 1 / real([1, 1, 2, 6, 24, 120, 720, 5040, 40320, 362880, 3628800, &
                                                    39916800, 479001600], dp)
    real(dp) :: argument, rest, series
    integer :: i, k, biased_power

    do i = 1, n
      argument = max(x(i), -700.0_dp)
      biased_power = int(argument * (1 / ln2) + (exponent_bias + 0.5_dp))
      rest = (argument - (biased_power - exponent_bias) * ln2_high) - (biased_power - exponent_bias) * ln2_low
      series = taylor(12)
      !GCC$ unroll 16
      do k = 11, 0, -1
        series = series * rest + taylor(k)
      end do
      x(i) = series * transfer(ishft(int(biased_power, int64), mantissa_bits), 1.0_dp)
    end do
  end subroutine exp_in_place

  !> x <- ln(x) for positive, normal x: x = 2^p m with m near 1, and ln m = 2 atanh((m - 1) / (m + 1)).
  pure subroutine log_in_place(n, x)
    integer, intent(in) :: n
    real(dp), intent(inout) :: x(n)
    integer(int64), parameter :: one = ishft(int(exponent_bias, int64), mantissa_bits)
    integer(int64), parameter :: root_half = 4604544271217802189_int64  ! the bits of sqrt(1/2)
    real(dp), parameter :: taylor(0:9) = 2 / real([1, 3, 5, 7, 9, 11, 13, 15, 17, 19], dp)
    integer(int64) :: bits, biased_power
    real(dp) :: mantissa, z, series
    integer :: i, k

    do i = 1, n
      bits = transfer(x(i), bits)
      biased_power = ishft(bits + (one - root_half), -mantissa_bits)
      mantissa = transfer(bits - ishft(biased_power, mantissa_bits) + one, 1.0_dp)
      z = (mantissa - 1) / (mantissa + 1)
      series = taylor(9)
      !GCC$ unroll 16
      do k = 8, 0, -1
        series = series * (z * z) + taylor(k)
      end do
      x(i) = (int(biased_power) - exponent_bias) * ln2 + z * series
    end do
  end subroutine log_in_place

  !> angle = atan2(y, x) for y > 0.
  pure subroutine upper_half_plane_angle(n, y, x, angle)
    integer, intent(in) :: n
    real(dp), intent(in) :: y(n), x(n)
    real(dp), intent(out) :: angle(n)
    real(dp) :: small, large, turn, z, series, reduced
    integer :: i, k

    do i = 1, n
      small = min(y(i), abs(x(i)))
      large = max(y(i), abs(x(i)))
      ! Angles above pi/8 are turned back by pi/4.
      turn = merge(1.0_dp, 0.0_dp, small > widest_tangent * large)
      z = (small - turn * large) / (large + turn * small)
      series = atan_over_z(10)
      !GCC$ unroll 16
      do k = 9, 0, -1
        series = series * (z * z) + atan_over_z(k)
      end do
      reduced = turn * (pi / 4) + z * series
      reduced = merge(pi / 2 - reduced, reduced, y(i) > abs(x(i)))
      angle(i) = merge(pi - reduced, reduced, x(i) < 0)
    end do
  end subroutine upper_half_plane_angle

  !> Of angles in degrees, from -720 to 720.
  pure subroutine sine_and_cosine(n, angle, sine, cosine)
    integer, intent(in) :: n
    real(dp), intent(in) :: angle(n)
    real(dp), intent(out) :: sine(n), cosine(n)
    integer :: i, k, quarters
    real(dp), parameter :: taylor(0:16) = [(1 / gamma(k + 1.0_dp), k=0, 16)]
    real(dp) :: rest, odd, even

    do i = 1, n
      quarters = int(angle(i) * (1 / 90.0_dp) + 8.5_dp)
      rest = (angle(i) - (quarters - 8) * 90) * degree
      odd = taylor(15)
      even = taylor(16)
      !GCC$ unroll 16
      do k = 13, 1, -2
        odd = taylor(k) - odd * (rest * rest)
        even = taylor(k + 1) - even * (rest * rest)
      end do
      odd = odd * rest
      even = 1 - even * (rest * rest)
      ! The cosine and sine of the whole quarter turns are 0, 1 or -1.
      associate (c => real((1 - iand(quarters, 1)) * (1 - iand(quarters, 2)), dp), &
                 s => real(iand(quarters, 1) * (1 - iand(quarters, 2)), dp))
        sine(i) = odd * c + even * s
        cosine(i) = even * c - odd * s
      end associate
    end do
  end subroutine sine_and_cosine

  !> The sum of a b, in eight running sums: the intrinsic must add in order, one term at a time.
  pure real(dp) function dot(n, a, b)
    integer, intent(in) :: n
    real(dp), intent(in) :: a(n), b(n)
    real(dp) :: sums(8)
    integer :: i, k

    sums = 0
    do i = 0, n - 8, 8
      !GCC$ unroll 1
      do k = 1, 8
        sums(k) = sums(k) + a(i + k) * b(i + k)
      end do
    end do
    dot = ((sums(1) + sums(5)) + (sums(3) + sums(7))) + ((sums(2) + sums(6)) + (sums(4) + sums(8)))
    do i = n - mod(n, 8) + 1, n
      dot = dot + a(i) * b(i)
    end do
  end function dot

  !> Whether every |x| <= limit. Bit patterns are compared, so that a NaN fails without raising an exception.
  pure logical function all_within(n, x, limit)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), limit
    integer(int64) :: signs, limit_bits
    integer :: i

    limit_bits = transfer(limit, limit_bits)
    signs = 0
    do i = 1, n
      signs = ior(signs, limit_bits - iand(transfer(x(i), signs), huge(signs)))
    end do
    all_within = signs >= 0
  end function all_within

  !> Whether every x is from low to high, which a NaN is not.
  pure logical function all_between(x, low, high)
    real(dp), intent(in) :: x(:), low, high

    all_between = all_within(size(x), x, huge(x))
    if (all_between) all_between = all(x >= low .and. x <= high)
  end function all_between

end module rupdir_vector_math
