!> The table of every evaluation, which `rupdir verify` reads. RUPDIR_TRACE names its file.
module rupdir_haz_trace
  use rupdir_kinds, only: dp
  use rupdir_bea24, only: centering_haz45
  use rupdir_haz_bea20, only: n_along, n_down, rake_of
  use rupdir_haz_flags, only: bea20_flag, centering_of, variant_of
  use rupdir_haz_log, only: fail, log_line
  use rupdir_haz_terms, only: hypocenter_terms
  implicit none
  private
  public :: start_trace, write_trace

  logical, public, protected :: tracing = .false.
  integer :: unit, every = 1, seen = 0

contains

  !> The runs of a batch share one table.
  subroutine start_trace()
    character(1000) :: path
    character(30) :: text
    integer :: status

    call get_environment_variable("RUPDIR_TRACE", path)
    if (path == "") return
    if (.not. tracing) then
      call get_environment_variable("RUPDIR_TRACE_EVERY", text)
      status = 0
      if (text /= "") read (text, "(i30)", iostat=status) every
      if (status /= 0 .or. every < 1) call fail("RUPDIR_TRACE_EVERY must be a whole number from 1")
      open (newunit=unit, file=path, action="write", iostat=status)
      if (status /= 0) call fail("cannot write the RUPDIR_TRACE file " // path)
      write (unit, "(2a)") "flag,model,centering,magnitude,u,t,s_min,s_max,", &
        "ztor,rake,period,f_d,phi_reduction,r_y0,dip,d_hyp,t_bot,d_bot"
      tracing = .true.
    end if
    call log_line("writing evaluations to " // path)
  end subroutine start_trace

  !> A row for each hypocenter of one rupture at one period. The terms must not be pooled.
  subroutine write_trace(terms, flag, model, period, slope, reduction)
    type(hypocenter_terms), intent(in) :: terms
    integer, intent(in) :: flag, model
    real(dp), intent(in) :: period, slope, reduction
    ! Enough digits that the sum's steps at each 0.1 km fall where they did here.
    character(*), parameter :: bea24_row = "(i0, ',', i0, ',', a, 11(',', g0.12), ',,,,')"
    character(*), parameter :: bea20_row = "(i0, ',bea20,', 15(',', g0.12))"
    real(dp) :: origin
    integer :: h

    seen = mod(seen, every) + 1
    if (seen > 1) return
    associate (rupture => terms%rupture, grid => terms%bea20)
      do h = 1, terms%n
        if (model == bea20_flag) then
          origin = grid%along(grid%column(h)) * rupture%length
          write (unit, bea20_row) flag, rupture%magnitude, rupture%u - origin, rupture%t - grid%origin_t, -origin, &
            rupture%length - origin, rupture%ztor, rake_of(rupture, 1 + (h - 1) / (n_along * n_down)), period, &
            slope * terms%values(h), reduction, rupture%r_y0, rupture%dip, &
            grid%down(1 + mod((h - 1) / n_along, n_down)) * rupture%width, grid%t_bot, grid%d_bot
        else
          origin = terms%along(h) * rupture%length
          write (unit, bea24_row) flag, variant_of(model), &
            trim(merge("haz45 ", "matlab", centering_of(model) == centering_haz45)), rupture%magnitude, &
            rupture%u - origin, rupture%t, -origin, rupture%length - origin, rupture%ztor, 0.0_dp, period, &
            slope * terms%values(h), reduction, rupture%r_y0
        end if
      end do
    end associate
  end subroutine write_trace

end module rupdir_haz_trace
