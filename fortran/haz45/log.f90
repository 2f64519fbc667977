!> What rupdir writes to HAZ's log: its version, the flags in use, and once each, what it left unadjusted.
!>
!> Strings are kept short enough to fit one line of the fixed-form file that is generated from this one.
module rupdir_haz_log
  use, intrinsic :: iso_fortran_env, only: error_unit, output_unit
  use rupdir_bea24, only: centering_haz45
  use rupdir_haz_flags, only: bea20_flag, centering_of, is_weighted, variant_of
  use rupdir_version, only: version
  implicit none
  private
  public :: start_log, log_line, log_flag, log_fault, log_period, fail

  integer, parameter, public :: no_trace = 1, other_mechanism = 2, below_range = 3, above_range = 4, &
                                no_sigma_left = 5, no_coordinates = 6
  integer, parameter :: haz_log_unit = 18

  logical :: flag_logged(40:50)
  integer, allocatable :: fault_logged(:)  !< a bit for each reason and model
  real, allocatable :: periods_logged(:)

contains

  !> Each run of a batch has a log of its own.
  subroutine start_log()
    flag_logged = .false.
    if (allocated(fault_logged)) deallocate (fault_logged, periods_logged)
    allocate (fault_logged(0), periods_logged(0))
    call log_line("version " // version)
  end subroutine start_log

  subroutine log_line(text)
    character(*), intent(in) :: text
    logical :: has_log

    inquire (unit=haz_log_unit, opened=has_log)
    write (merge(haz_log_unit, output_unit, has_log), "(2a)") "rupdir: ", trim(text)
  end subroutine log_line

  subroutine log_flag(flag)
    integer, intent(in) :: flag
    character(200) :: text

    if (flag_logged(flag)) return
    flag_logged(flag) = .true.
    if (flag == bea20_flag) then
      text = "flag 50 is Bea20 for every mechanism, with 100 by 10 " // "hypocenters after Mai et al. (2005)"
    else
      write (text, "(a, i0, a, i0, 3a)") "flag ", flag, " is Bea24 Model ", variant_of(flag), " with ", &
        trim(merge("haz45 ", "matlab", centering_of(flag) == centering_haz45)), " centering and 100 hypocenters"
      text = trim(text) // merge(" after Melgar and Hayes (2019)", ", evenly spaced               ", is_weighted(flag))
    end if
    call log_line(text)
  end subroutine log_flag

  subroutine log_fault(flag, fault, name, reason)
    integer, intent(in) :: flag, fault, reason
    character(*), intent(in) :: name
    character(80) :: what
    character(250) :: text
    integer :: bit, i

    bit = 2 * reason + merge(1, 0, flag == bea20_flag)
    if (fault > size(fault_logged)) call grow([fault_logged, (0, i=size(fault_logged) + 1, 2 * fault)])
    if (btest(fault_logged(fault), bit)) return
    fault_logged(fault) = ibset(fault_logged(fault), bit)
    select case (reason)
    case (no_trace)
      what = "has no trace, and is left unadjusted"
    case (other_mechanism)
      what = "mechanisms other than strike slip are left unadjusted"
    case (below_range)
      what = "magnitudes below " // merge("5", "6", flag == bea20_flag) // " are left unadjusted"
    case (above_range)
      what = "magnitudes above 8 are left unadjusted"
    case (no_coordinates)
      what = "HAZ's own GC2 gave NaN, so rupdir computed U and T"
    case default
      what = "the reduction exceeds sigma, which HAZ then sets to 0.1"
    end select
    write (text, "(2a, i0, 4a)") model_name(flag), ", source ", fault, " (", trim(adjustl(name(:min(len(name), 80)))), &
      "): ", what
    call log_line(text)
  end subroutine log_fault

  subroutine grow(longer)
    integer, intent(in) :: longer(:)

    deallocate (fault_logged)
    allocate (fault_logged(size(longer)), source=longer)
  end subroutine grow

  subroutine log_period(flag, period)
    integer, intent(in) :: flag
    real, intent(in) :: period
    real :: earlier(size(periods_logged))
    character(100) :: text

    if (any(abs(periods_logged - period) < 1.0e-6)) return
    earlier = periods_logged
    deallocate (periods_logged)
    allocate (periods_logged(size(earlier) + 1), source=[earlier, period])
    write (text, "(2a, f8.3, a)") model_name(flag), ", period", period, ": outside the model's range, left unadjusted"
    call log_line(text)
  end subroutine log_period

  pure character(5) function model_name(flag)
    integer, intent(in) :: flag

    model_name = merge("Bea20", "Bea24", flag == bea20_flag)
  end function model_name

  !> Stop as HAZ does on bad input.
  subroutine fail(text)
    character(*), intent(in) :: text

    call log_line(text)
    write (error_unit, "(2a)") "rupdir: ", trim(text)
    stop 99
  end subroutine fail

end module rupdir_haz_log
