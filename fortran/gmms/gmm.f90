!> What the ground-motion models share: their input and output, a few functions, and interpolation in period.
!>
!> A record is one rupture seen from one site. Models work on `lanes` records at a time, and a short batch is padded. So
!> each equation is an array expression of fixed length, and a result does not depend on its place in the batch.
module rupdir_gmm
  use rupdir_kinds, only: dp, degree
  use rupdir_vector_math, only: exp_in_place, log_in_place
  implicit none
  private
  public :: batch_of, spectra, ln, e_to, ramp, flag, known, or_default, cos_degrees, is_reverse, is_normal, mean_z1p0

  integer, parameter, public :: lanes = 128
  !> Any other number means a model's global form, which is also California's.
  integer, parameter, public :: china = 1, italy = 2, japan = 3, taiwan = 4, turkey = 5

  !> In km, degrees and m/s. Each of z_hyp, r_y0, z1p0 and z2p5 is NaN where it is unknown.
  type, public :: records_t
    real(dp), dimension(lanes) :: magnitude, rake, dip, ztor, width, z_hyp, r_rup, r_jb, r_x, r_y0, vs30, z1p0, z2p5
    real(dp), dimension(lanes) :: measured  !< 1 if Vs30 was measured, and 0 if it was inferred
    real(dp), dimension(lanes) :: delta_dpp
    integer :: region
  end type records_t

  !> The logarithm of the median in g, and the total, within-event and between-event standard deviations.
  type, public :: motion_t
    real(dp), dimension(lanes) :: ln_median, sigma, phi, tau
  end type motion_t

  !> A model's components hold its terms that do not depend on period.
  type, abstract, public :: gmm_t
  contains
    procedure(prepare_interface), deferred :: prepare
    procedure(evaluate_interface), deferred :: evaluate
  end type gmm_t

  abstract interface
    pure subroutine prepare_interface(self, x, pga_row)
      import :: dp, gmm_t, records_t
      implicit none
      class(gmm_t), intent(inout) :: self
      type(records_t), intent(in) :: x
      real(dp), intent(in) :: pga_row(:)  !< the coefficients for PGA
    end subroutine prepare_interface

    pure subroutine evaluate_interface(self, x, row, y)
      import :: dp, gmm_t, records_t, motion_t
      implicit none
      class(gmm_t), intent(in) :: self
      type(records_t), intent(in) :: x
      real(dp), intent(in) :: row(:)  !< the coefficients for one period
      type(motion_t), intent(out) :: y
    end subroutine evaluate_interface
  end interface

contains

  !> The motion of a batch. Period k lies fraction(k) of the way from table(:, row(k)) to the next; table(:, 1) is PGA.
  pure subroutine spectra(model, x, table, row, fraction, first, motion)
    class(gmm_t), intent(inout) :: model
    type(records_t), intent(in) :: x
    real(dp), intent(in) :: table(:, :), fraction(:)
    integer, intent(in) :: row(:), first  !< first is the batch's place in motion
    real(dp), contiguous, intent(inout) :: motion(:, :, :)  !< (record, period, component of motion_t)
    type(motion_t) :: at(0:1)  ! the last even and odd rows, which neighbouring periods share
    integer :: held(0:1), k, j, n, last

    n = min(lanes, size(motion, 1) - first + 1)
    last = first + n - 1
    held = 0
    call model%prepare(x, table(:, 1))
    do k = 1, size(row)
      do j = row(k), row(k) + merge(1, 0, fraction(k) > 0)
        if (held(mod(j, 2)) /= j) call model%evaluate(x, table(:, j), at(mod(j, 2)))
        held(mod(j, 2)) = j
      end do
      associate (low => at(mod(row(k), 2)), high => at(mod(row(k) + merge(1, 0, fraction(k) > 0), 2)), f => fraction(k))
        motion(first:last, k, 1) = low%ln_median(:n) + f * (high%ln_median(:n) - low%ln_median(:n))
        motion(first:last, k, 2) = low%sigma(:n) + f * (high%sigma(:n) - low%sigma(:n))
        motion(first:last, k, 3) = low%phi(:n) + f * (high%phi(:n) - low%phi(:n))
        motion(first:last, k, 4) = low%tau(:n) + f * (high%tau(:n) - low%tau(:n))
      end associate
    end do
  end subroutine spectra

  !> The values from `first` on, padded with the last one. A single value serves every batch.
  pure function batch_of(values, first) result(batch)
    real(dp), contiguous, intent(in) :: values(:)
    integer, intent(in) :: first
    real(dp) :: batch(lanes)
    integer :: n

    n = max(min(lanes, size(values) - first + 1), 0)
    batch(:n) = values(first:first + n - 1)
    batch(n + 1:) = values(size(values))
  end function batch_of

  pure function ln(x) result(y)
    real(dp), intent(in) :: x(lanes)
    real(dp) :: y(lanes)

    y = x
    call log_in_place(lanes, y)
  end function ln

  pure function e_to(x) result(y)
    real(dp), intent(in) :: x(lanes)
    real(dp) :: y(lanes)

    y = x
    call exp_in_place(lanes, y)
  end function e_to

  !> 0 at `from` and 1 at `to`: linear between them, and level beyond.
  pure function ramp(x, from, to) result(y)
    real(dp), intent(in) :: x(lanes), from, to
    real(dp) :: y(lanes)

    y = min(max((x - from) * (1 / (to - from)), 0.0_dp), 1.0_dp)
  end function ramp

  pure function flag(condition) result(y)
    logical, intent(in) :: condition(lanes)
    real(dp) :: y(lanes)

    y = merge(1.0_dp, 0.0_dp, condition)
  end function flag

  !> 1 for a number, and 0 for NaN.
  pure function known(x) result(y)
    real(dp), intent(in) :: x(lanes)
    real(dp) :: y(lanes)

    y = merge(1.0_dp, 0.0_dp, x == x)
  end function known

  pure function or_default(x, default) result(y)
    real(dp), intent(in) :: x(lanes), default(lanes)
    real(dp) :: y(lanes)

    y = merge(x, default, x == x)
  end function or_default

  !> For 0 to 90 degrees, by the series of the complement's sine, which is exactly 0 for a vertical fault.
  pure function cos_degrees(angle) result(y)
    real(dp), intent(in) :: angle(lanes)
    real(dp) :: y(lanes), complement(lanes)
    integer :: k

    complement = (90 - angle) * degree
    y = 1
    do k = 20, 2, -2
      y = 1 - y * complement**2 * (1.0_dp / (k * (k + 1)))
    end do
    y = y * complement
  end function cos_degrees

  !> 1 if the rake is upward and more than 30 degrees from the horizontal. Only CY14 has another rule.
  pure function is_reverse(rake) result(y)
    real(dp), intent(in) :: rake(lanes)
    real(dp) :: y(lanes)

    y = merge(1.0_dp, 0.0_dp, min(rake - 30, 150 - rake) > 0)
  end function is_reverse

  pure function is_normal(rake) result(y)
    real(dp), intent(in) :: rake(lanes)
    real(dp) :: y(lanes)

    y = is_reverse(-rake)
  end function is_normal

  !> The usual Z1.0 in km at a site's Vs30: CY14's Equations 1 and 2, which BSSA14 uses too.
  pure function mean_z1p0(x) result(z)
    type(records_t), intent(in) :: x
    real(dp) :: z(lanes)

    if (x%region == japan) then
      z = e_to(-5.23_dp / 2 * ln((x%vs30**2 + 412.39_dp**2) / (1360.0_dp**2 + 412.39_dp**2))) / 1000
    else
      z = e_to(-7.15_dp / 4 * ln((x%vs30**4 + 570.94_dp**4) / (1360.0_dp**4 + 570.94_dp**4))) / 1000
    end if
  end function mean_z1p0

end module rupdir_gmm
