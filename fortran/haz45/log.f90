!> What rupdir writes to HAZ's log about the run as a whole: its version, its flags and its periods.
module rupdir_haz_log
  use, intrinsic :: iso_fortran_env, only: error_unit, output_unit
  use rupdir_bea24, only: centering_haz45
  use rupdir_haz_flags, only: bea20_flag, centering_of, extrapolates, is_combined, is_weighted, model_of, variant_of
  use rupdir_version, only: version
  implicit none
  private
  public :: start_log, log_line, log_flag, log_period, model_name, fail

  integer, parameter :: haz_log_unit = 18

  logical :: flag_logged(40:63)
  real, allocatable :: periods_logged(:)

contains

  !> Each run of a batch has a log of its own.
  subroutine start_log()
    flag_logged = .false.
    if (allocated(periods_logged)) deallocate (periods_logged)
    allocate (periods_logged(0))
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
    character(*), parameter :: bea20_hypocenters = "with 100 by 10 hypocenters after Mai et al. (2005)"
    character(300) :: text
    integer :: model

    if (flag_logged(flag)) return
    flag_logged(flag) = .true.
    model = model_of(flag, 7.0, strike_slip=.true.)
    if (model == bea20_flag) then
      text = "flag 50 is Bea20 for every mechanism, " // bea20_hypocenters
    else
      write (text, "(a, i0, a, i0, 3a)") "flag ", flag, " is Bea24 Model ", variant_of(model), " with ", &
        trim(merge("haz45 ", "matlab", centering_of(model) == centering_haz45)), " centering and 100 hypocenters"
      text = trim(text) // merge(" after Melgar and Hayes (2019)", ", evenly spaced               ", is_weighted(model))
    end if
    if (is_combined(flag)) text = trim(text) // ", for strike slip from M 6; otherwise Bea20 " // bea20_hypocenters
    if (extrapolates(flag)) text = trim(text) // "; both are extrapolated above M 8"
    call log_line(text)
  end subroutine log_flag

  subroutine log_period(model, period)
    integer, intent(in) :: model
    real, intent(in) :: period
    real, allocatable :: longer(:)
    character(100) :: text

    if (any(abs(periods_logged - period) < 1.0e-5)) return
    allocate (longer(size(periods_logged) + 1), source=[periods_logged, period])
    call move_alloc(longer, periods_logged)
    write (text, "(2a, f8.3, a)") model_name(model), ", period", period, ": outside the model's range, left unadjusted"
    call log_line(text)
  end subroutine log_period

  pure character(5) function model_name(model)
    integer, intent(in) :: model

    model_name = merge("Bea20", "Bea24", model == bea20_flag)
  end function model_name

  !> Stop as HAZ does on bad input.
  subroutine fail(text)
    character(*), intent(in) :: text

    call log_line(text)
    write (error_unit, "(2a)") "rupdir: ", trim(text)
    stop 99
  end subroutine fail

end module rupdir_haz_log
