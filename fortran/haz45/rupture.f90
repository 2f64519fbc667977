!> One of HAZ's ruptures as the models get it: whether a flag covers it, by which model, and with what size.
module rupdir_haz_rupture
  use rupdir_kinds, only: dp, max_coordinate, max_depth, max_length
  use rupdir_haz_flags, only: bea20_flag, extrapolates, greatest_magnitude, greatest_period, is_combined, &
                              least_magnitude, least_period, model_of
  use rupdir_haz_log, only: fail, log_period
  use rupdir_haz_site, only: haz_site
  use rupdir_haz_sources, only: above_range, adjusted, below_range, coarse_cells, extrapolated, has_trace, &
                                no_coordinates, no_trace, other_mechanism, other_period, record, record_switch
  use rupdir_vector_math, only: all_between
  implicit none
  private
  public :: haz_event, haz_rupture, choose_model, rupture_of, is_strike_slip

  !> What HAZ's main program holds. The length and width are the nominal ones.
  type :: haz_event
    integer :: flag, switch, source_type, source
    real :: magnitude, mechanism, period, length, width, dip, ztor, r_y0
  end type haz_event

  !> U runs from the rupture's start, and T is positive toward the dip.
  type :: haz_rupture
    real(dp) :: magnitude, length, width, dip, ztor, u, t, r_y0
    real(dp) :: rake  !< 90 times the mechanism code
  end type haz_rupture

contains

  pure logical function is_strike_slip(rake)
    real(dp), intent(in) :: rake

    is_strike_slip = abs(rake) <= 30
  end function is_strike_slip

  !> The event's model, or 0 if it is left unadjusted. The log is told why.
  subroutine choose_model(event, name, model)
    type(haz_event), intent(inout) :: event
    character(*), intent(in) :: name
    integer, intent(out) :: model
    integer :: outcome

    model = 0
    if (event%switch /= 1) then
      if (has_trace(event%source_type)) call record_switch(event%source, name, event%switch)
      return
    end if
    call snap(event%magnitude, [5.0, 6.0, greatest_magnitude])
    call snap(event%period, [0.01, 0.1, greatest_period])
    model = model_of(event%flag, event%magnitude, is_strike_slip(real(90 * event%mechanism, dp)))
    outcome = coverage(event, model)
    if (outcome == other_period) call log_period(model, event%period)
    if (outcome /= adjusted) call record(model, event%source, name, outcome)
    if (outcome /= adjusted .and. outcome /= extrapolated) model = 0
  end subroutine choose_model

  !> HAZ's arithmetic can leave a value just outside a limit that it is meant to lie on: 0.1 becomes 0.099999994.
  pure subroutine snap(value, limits)
    real, intent(inout) :: value
    real, intent(in) :: limits(3)
    integer :: k

    do k = 1, size(limits)
      if (abs(value - limits(k)) < 2.0e-6 * limits(k)) value = limits(k)
    end do
  end subroutine snap

  pure integer function coverage(event, model)
    type(haz_event), intent(in) :: event
    integer, intent(in) :: model

    if (event%period < least_period(model) .or. event%period > greatest_period) then
      coverage = other_period
    else if (.not. has_trace(event%source_type)) then
      coverage = no_trace
    else if (model /= bea20_flag .and. .not. is_strike_slip(real(90 * event%mechanism, dp))) then
      coverage = other_mechanism
    else if (event%magnitude < least_magnitude(model)) then
      coverage = below_range
    else if (event%magnitude > greatest_magnitude) then
      coverage = merge(extrapolated, above_range, extrapolates(event%flag))
    else
      coverage = adjusted
    end if
  end function coverage

  !> U, T and R_y0 belong to the block of cells. On a type 1 fault the nominal size is within about a cell of the
  !> block's, and flags 40 to 50 take it, as Bea24's authors do. On types 5 and 6 it can be off by a factor of 3.
  type(haz_rupture) function rupture_of(event, site, model, name) result(rupture)
    type(haz_event), intent(in) :: event
    type(haz_site), intent(in) :: site
    integer, intent(in) :: model
    character(*), intent(in) :: name
    logical :: needs_width

    needs_width = model == bea20_flag
    rupture = haz_rupture(magnitude=event%magnitude, length=event%length, width=event%width, dip=event%dip, &
                          ztor=event%ztor, u=site%u, t=site%t, rake=90 * event%mechanism, &
                          r_y0=merge(site%r_y0, real(event%r_y0, dp), site%recomputed))
    if (event%source_type /= 1 .or. is_combined(event%flag)) then
      rupture%length = site%length
      rupture%width = site%width
      if (needs_width .and. site%width <= 0) then
        call fail("Bea20 needs the depths of the rupture's cells, which this HAZ does not give, on " // name)
      end if
    end if
    if (.not. is_usable(rupture, needs_width)) call fail("HAZ gave a rupture that is NaN or out of range, on " // name)
    if (abs(rupture%r_y0 - max(-site%u, site%u - site%length, 0.0_dp)) > 0.01_dp + 1.0e-4_dp * abs(site%u)) then
      call fail("Ry0 is not that of the rupture which this HAZ's GC2 routine saw last, on " // name)
    end if
    if (site%was_nan) call record(model, event%source, name, no_coordinates)
    if (is_well_off(rupture%length, site%length) .or. (needs_width .and. is_well_off(rupture%width, site%width))) then
      call record(model, event%source, name, coarse_cells)
    end if
  end function rupture_of

  pure logical function is_well_off(nominal, of_block)
    real(dp), intent(in) :: nominal, of_block

    is_well_off = of_block > 0 .and. abs(nominal - of_block) > max(2.0_dp, nominal / 10)
  end function is_well_off

  pure logical function is_usable(rupture, needs_width)
    type(haz_rupture), intent(in) :: rupture
    logical, intent(in) :: needs_width

    is_usable = all_between([rupture%u, rupture%t, rupture%r_y0], -max_coordinate, max_coordinate) &
                .and. all_between([rupture%length], 0.0_dp, max_length) &
                .and. all_between([rupture%ztor], -max_depth, max_depth) &
                .and. all_between([rupture%magnitude], 0.0_dp, 10.0_dp)
    if (.not. needs_width) return
    is_usable = is_usable .and. all_between([rupture%dip], 0.01_dp, 90.01_dp) &
                .and. all_between([rupture%width], 1.0e-6_dp, max_depth) &
                .and. all_between([rupture%rake], -90.0_dp, 90.0_dp)
  end function is_usable

end module rupdir_haz_rupture
