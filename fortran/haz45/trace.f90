!> The table of every evaluation, which `rupdir verify` reads. RUPDIR_TRACE names its file.
module rupdir_haz_trace
  use rupdir_kinds, only: dp, degree
  use rupdir_bea24, only: centering_haz45
  use rupdir_haz_flags, only: bea20_flag, centering_of, variant_of
  use rupdir_haz_log, only: fail, log_line
  use rupdir_haz_terms, only: haz_rupture, hypocenter_terms
  implicit none
  private
  public :: start_trace, write_trace

  logical :: tracing = .false.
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
        "ztor,rake,period,f_d,phi_reduction,r_y0," // "dip,d_hyp,t_bot,d_bot"
      tracing = .true.
    end if
    call log_line("writing evaluations to " // path)
  end subroutine start_trace

  !> A row for each hypocenter of one rupture at one period.
  subroutine write_trace(terms, flag, rupture, period, slope, reduction)
    type(hypocenter_terms), intent(in) :: terms
    integer, intent(in) :: flag
    type(haz_rupture), intent(in) :: rupture
    real(dp), intent(in) :: period, slope, reduction
    ! Enough digits that the sum's steps at each 0.1 km fall where they did here.
    character(*), parameter :: bea24_row = "(i0, ',', i0, ',', a, 11(',', g0.12), ',,,,')"
    character(*), parameter :: bea20_row = "(i0, ',bea20,', 10(',', g0.12), ',', 4(',', g0.12))"
    real(dp) :: origin
    integer :: h, sense, n

    if (.not. tracing) return
    seen = mod(seen, every) + 1
    if (seen > 1) return
    if (flag /= bea20_flag) then
      do h = 1, size(terms%values)
        origin = terms%bea24%origins(h)
        write (unit, bea24_row) flag, variant_of(flag), &
          trim(merge("haz45 ", "matlab", centering_of(flag) == centering_haz45)), rupture%magnitude, &
          rupture%u - origin, rupture%t, -origin, rupture%length - origin, rupture%ztor, 0.0_dp, period, &
          slope * terms%values(h), reduction, rupture%r_y0
      end do
      return
    end if
    n = size(terms%values) / terms%n_senses
    do sense = 1, terms%n_senses
      associate (model => terms%bea20(sense))
        do h = 1, n
          origin = model%origin_u(h)
          write (unit, bea20_row) flag, rupture%magnitude, rupture%u - origin, rupture%t - model%origin_t(h), -origin, &
            rupture%length - origin, rupture%ztor, model%rake / degree, period, &
            slope * terms%values((sense - 1) * n + h), reduction, rupture%dip, model%d_hyp(h), model%t_bot, model%d_bot
        end do
      end associate
    end do
  end subroutine write_trace

end module rupdir_haz_trace
