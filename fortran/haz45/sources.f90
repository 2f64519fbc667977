!> What became of each source's ruptures: a line in the log when something first happens, and a table at the end.
module rupdir_haz_sources
  use rupdir_haz_flags, only: bea20_flag
  use rupdir_haz_log, only: log_line, model_name
  implicit none
  private
  public :: start_sources, record, record_switch, has_trace, log_sources

  ! What can befall a rupture. From no_trace to out_of_reach it is left unadjusted.
  integer, parameter, public :: adjusted = 1, no_trace = 2, other_mechanism = 3, below_range = 4, above_range = 5, &
                                other_period = 6, out_of_reach = 7, extrapolated = 8, coarse_cells = 9, &
                                no_sigma_left = 10, no_coordinates = 11
  integer, parameter :: n_events = 11, switch_bit = 0

  integer, allocatable :: events(:)  !< for each source, a bit for each event and model

contains

  subroutine start_sources()
    if (allocated(events)) deallocate (events)
    allocate (events(0))
  end subroutine start_sources

  pure logical function has_trace(source_type)
    integer, intent(in) :: source_type

    has_trace = source_type == 1 .or. source_type == 5 .or. source_type == 6
  end function has_trace

  subroutine record(model, source, name, event)
    integer, intent(in) :: model, source, event
    character(*), intent(in) :: name

    if (is_new(source, bit_of(event, model))) call log_event(model, source, name, event)
  end subroutine record

  !> A fault whose directivity switch is not 1.
  subroutine record_switch(source, name, switch)
    integer, intent(in) :: source, switch
    character(*), intent(in) :: name

    if (is_new(source, switch_bit)) then
      call log_line(trim(title(source, name)) // ": left unadjusted, because " // switch_text(switch))
    end if
  end subroutine record_switch

  logical function is_new(source, bit)
    integer, intent(in) :: source, bit
    integer, allocatable :: longer(:)

    if (source > size(events)) then
      allocate (longer(2 * source), source=0)
      longer(:size(events)) = events
      call move_alloc(longer, events)
    end if
    is_new = .not. btest(events(source), bit)
    events(source) = ibset(events(source), bit)
  end function is_new

  pure integer function bit_of(event, model)
    integer, intent(in) :: event, model

    bit_of = 2 * event + merge(1, 0, model == bea20_flag)
  end function bit_of

  subroutine log_event(model, source, name, event)
    integer, intent(in) :: model, source, event
    character(*), intent(in) :: name
    character(200) :: what

    select case (event)
    case (no_trace)
      what = "has no trace, and is left unadjusted"
    case (other_mechanism)
      what = "mechanisms other than strike slip are left unadjusted"
    case (below_range)
      what = "magnitudes below " // merge("5", "6", model == bea20_flag) // " are left unadjusted"
    case (above_range)
      what = "magnitudes above 8 are left unadjusted"
    case (extrapolated)
      what = "the model is extrapolated to magnitudes above 8"
    case (coarse_cells)
      what = "the cells are so coarse that a rupture's nominal size is more than 2 km and 10% off that of its " // &
             "block of cells. Use smaller cells, or flags 60 to 63"
    case (no_sigma_left)
      what = "the reduction exceeds sigma, which HAZ then sets to 0.1"
    case (no_coordinates)
      what = "HAZ's own GC2 gave NaN, so rupdir computed U and T"
    case default
      return
    end select
    call log_line(model_name(model) // ", " // trim(title(source, name)) // ": " // what)
  end subroutine log_event

  character(100) function title(source, name)
    integer, intent(in) :: source
    character(*), intent(in) :: name

    write (title, "(a, i0, 3a)") "source ", source, " (", trim(adjustl(name(:min(len(name), 80)))), ")"
  end function title

  character(50) function switch_text(switch)
    integer, intent(in) :: switch

    write (switch_text, "(a, i0, a)") "its directivity switch is ", switch, ", not 1"
  end function switch_text

  !> A row for every source of the run, over all its sites and all its periods that have one of rupdir's flags.
  subroutine log_sources(names, source_types, switches)
    character(*), intent(in) :: names(:)
    integer, intent(in) :: source_types(:), switches(:)
    character(500) :: row
    character(400) :: why
    character(38) :: name
    character(8) :: verdict
    integer :: source, seen

    call log_line("")
    call log_line("Source  Name" // repeat(" ", 36) // "Adjusted  Why")
    do source = 1, size(names)
      seen = 0
      if (source <= size(events)) seen = events(source)
      verdict = "no"
      if (.not. has_trace(source_types(source))) then
        why = "it is not a fault of type 1, 5 or 6"
      else if (switches(source) /= 1) then
        why = switch_text(switches(source))
      else if (seen == 0) then
        why = "no rupture lies within the run's greatest distance"
      else
        call explain(seen, verdict, why)
      end if
      name = adjustl(names(source))
      write (row, "(i6, 3(2x, a))") source, name, verdict, trim(why)
      call log_line(row)
    end do
  end subroutine log_sources

  pure subroutine explain(seen, verdict, why)
    integer, intent(in) :: seen
    character(8), intent(out) :: verdict
    character(400), intent(out) :: why
    ! For each event, under Bea24 and under Bea20.
    character(*), parameter :: words(2, n_events) = reshape([character(40) :: &
      "by Bea24", "by Bea20", &
      "", "", &
      "Bea24 is for strike slip only", "", &
      "Bea24 starts at M 6", "Bea20 starts at M 5", &
      "Bea24 ends at M 8", "Bea20 ends at M 8", &
      "periods are outside Bea24's range", "periods are outside Bea20's range", &
      "", "", &
      "Bea24 is extrapolated", "Bea20 is extrapolated", &
      "the cells are too coarse for Bea24", "the cells are too coarse for Bea20", &
      "Bea24 leaves no sigma", "Bea20 leaves no sigma", &
      "", ""], [2, n_events])
    logical :: happened(2, n_events)
    integer :: event, k

    happened = reshape([(btest(seen, k), k=2, 2 * n_events + 1)], shape(happened))
    ! Most runs have PGA among their periods, and the log has said that once for all sources.
    if (any(happened(:, adjusted))) happened(:, other_period) = .false.
    why = ""
    do event = 1, n_events
      do k = 1, 2
        if (happened(k, event) .and. words(k, event) /= "") why = trim(why) // "; " // words(k, event)
      end do
    end do
    ! Beyond its reach a model itself gives no adjustment, so nothing is left out there.
    verdict = merge("in part", "yes    ", any(happened(:, no_trace:other_period)))
    if (.not. any(happened(:, adjusted))) then
      verdict = "no"
      if (any(happened(:, out_of_reach))) why = "; every site is beyond the model's reach" // trim(why)
    end if
    why = why(3:)
  end subroutine explain

end module rupdir_haz_sources
