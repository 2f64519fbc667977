!> The passes of HAZ's hypocenter loop.
!>
!> Hazard depends on the hypocenters only through the distribution of f_D, so a Gauss rule of that distribution
!> stands in for them. It is found once for a rupture and serves all its periods and GMMs. This state is why the
!> module is not pure; HAZ is a serial program.
module rupdir_haz_passes
  use rupdir_kinds, only: dp, max_coordinate, max_depth, max_length
  use rupdir_gauss_rule, only: recurrence, start_recurrence, extend_recurrence, gauss_rule, max_points
  use rupdir_haz_flags, only: bea20_flag, family_of, greatest_magnitude, greatest_period, least_magnitude, &
                              least_period, n_families
  use rupdir_haz_log, only: above_range, below_range, fail, log_fault, log_flag, log_line, log_period, no_sigma_left, &
                            no_coordinates, no_trace, other_mechanism, start_log
  use rupdir_haz_site, only: haz_site
  use rupdir_haz_terms, only: haz_rupture, hypocenter_terms, evaluate_terms, period_factors, is_strike_slip
  use rupdir_haz_trace, only: start_trace, write_trace
  use rupdir_vector_math, only: all_between
  implicit none
  private
  public :: announce_flag, note_site, plan_passes, take_pass

  type :: family_state
    logical :: current = .false.  !< whether the rest belongs to the present rupture
    real(dp) :: rake
    type(hypocenter_terms) :: terms
    type(recurrence) :: moments
    logical :: has_rule(max_points)
    real(dp) :: nodes(max_points, max_points), weights(max_points, max_points)  !< (point, points in the rule)
    integer :: flag  !< slope and reduction are for this flag and period
    real(dp) :: period, slope, reduction
  end type family_state

  type(family_state) :: families(n_families)
  logical :: run_under_way = .true., all_hypocenters = .false.
  type(haz_site) :: site

  ! The present plan: the family, or 0 for no adjustment; the points in its rule, or 0 for every hypocenter.
  integer, public, protected :: planned_family = 0
  integer :: planned_points
  real :: planned_sigma

contains

  !> Called as a run file is read, so the first call after any hazard has been summed begins a new run of a batch.
  subroutine announce_flag(flag)
    integer, intent(in) :: flag
    character(10) :: text

    if (run_under_way) then
      run_under_way = .false.
      call start_log()
      call start_trace()
      call get_environment_variable("RUPDIR_ALL_HYPOCENTERS", text)
      all_hypocenters = text /= "" .and. text /= "0"
      if (all_hypocenters) call log_line("RUPDIR_ALL_HYPOCENTERS is set: no Gauss rule")
    end if
    call log_flag(flag)
  end subroutine announce_flag

  !> HAZ has moved on to another rupture, and these are the site's GC2 coordinates.
  subroutine note_site(located)
    type(haz_site), intent(in) :: located

    site = located
    families%current = .false.
  end subroutine note_site

  !> Decide the passes for one rupture, period and GMM. flag is 0 where rupdir has no part.
  subroutine plan_passes(flag, has_trace, fault, name, magnitude, mechanism, period, sigma, truncation, length, width, &
                         dip, ztor, r_y0, n_passes)
    integer, intent(in) :: flag, fault
    logical, intent(in) :: has_trace
    character(*), intent(in) :: name
    real, intent(in) :: magnitude, mechanism, period, sigma, truncation, length, width, dip, ztor, r_y0
    integer, intent(out) :: n_passes
    type(haz_rupture) :: rupture
    real :: variance

    run_under_way = .true.
    planned_family = 0
    n_passes = 1
    if (flag == 0) return
    if (period < least_period(flag) .or. period > greatest_period) then
      call log_period(flag, period)
      return
    else if (.not. has_trace) then
      call log_fault(flag, fault, name, no_trace)
      return
    end if
    rupture = haz_rupture(magnitude=magnitude, length=length, width=width, dip=dip, ztor=ztor, u=site%u, t=site%t, &
                          r_y0=merge(site%r_y0, real(r_y0, dp), site%recomputed), rake=90 * mechanism)
    if (flag /= bea20_flag .and. .not. is_strike_slip(rupture)) then
      call log_fault(flag, fault, name, other_mechanism)
      return
    else if (magnitude < least_magnitude(flag) .or. magnitude > greatest_magnitude) then
      call log_fault(flag, fault, name, merge(above_range, below_range, magnitude > greatest_magnitude))
      return
    end if

    if (site%recomputed) call log_fault(flag, fault, name, no_coordinates)
    associate (family => families(family_of(flag)))
      call bring_up_to_date(family, flag, rupture, real(period, dp), name)
      if (.not. family%terms%reached) return
      variance = sigma**2 - real(family%reduction)**2
      if (variance < 0) then
        call log_fault(flag, fault, name, no_sigma_left)
        variance = 0.01  ! HAZ's own rule
      end if
      planned_family = family_of(flag)
      planned_sigma = max(sqrt(variance), 1.0e-4)
      call choose_rule(family, family%slope / planned_sigma, truncation, planned_points)
      n_passes = merge(size(family%terms%values), planned_points, planned_points == 0)
    end associate
  end subroutine plan_passes

  !> Pass k of a plan that has a family.
  subroutine take_pass(k, f_d, sigma, weight)
    integer, intent(in) :: k
    real, intent(out) :: f_d, sigma, weight

    associate (family => families(planned_family))
      if (planned_points == 0) then
        f_d = real(family%slope * family%terms%values(k))
        weight = real(family%terms%weights(k))
      else
        f_d = real(family%slope * family%nodes(k, planned_points))
        weight = real(family%weights(k, planned_points))
      end if
    end associate
    sigma = planned_sigma
  end subroutine take_pass

  subroutine bring_up_to_date(family, flag, rupture, period, name)
    type(family_state), intent(inout) :: family
    integer, intent(in) :: flag
    type(haz_rupture), intent(in) :: rupture
    real(dp), intent(in) :: period
    character(*), intent(in) :: name

    if (family%current) family%current = .not. abs(family%rake - rupture%rake) > 0
    if (.not. family%current) then
      if (.not. is_usable(flag, rupture)) call fail("HAZ gave a rupture that is NaN or out of range, on " // name)
      call evaluate_terms(family%terms, flag, rupture)
      if (family%terms%reached) call start_recurrence(family%moments, family%terms%values, family%terms%weights)
      family%current = .true.
      family%rake = rupture%rake
      family%has_rule = .false.
      family%flag = 0
      family%period = 0
    end if
    if (family%terms%reached .and. (family%flag /= flag .or. abs(family%period - period) > 0)) then
      call period_factors(family%terms, flag, period, family%slope, family%reduction)
      call write_trace(family%terms, flag, rupture, period, family%slope, family%reduction)
      family%flag = flag
      family%period = period
    end if
  end subroutine bring_up_to_date

  pure logical function is_usable(flag, rupture)
    integer, intent(in) :: flag
    type(haz_rupture), intent(in) :: rupture

    is_usable = all_between([rupture%u, rupture%t, rupture%r_y0], -max_coordinate, max_coordinate) &
                .and. all_between([rupture%length], 0.0_dp, max_length) &
                .and. all_between([rupture%ztor], -max_depth, max_depth)
    if (flag /= bea20_flag) return
    is_usable = is_usable .and. all_between([rupture%dip], 0.01_dp, 90.01_dp) &
                .and. all_between([rupture%width], 1.0e-6_dp, max_depth) &
                .and. all_between([rupture%rake], -90.0_dp, 90.0_dp)
  end function is_usable

  !> The fewest points that keep the error in the probability of exceedance small, or 0 if no rule does.
  !>
  !> The 2n-th derivative of a normal tail at epsilon is about epsilon^(2n) times the tail. So the n-point rule's
  !> relative error is about the product of (coupling(k) scale epsilon)^2 over k = 1 .. n, divided by (2n)!,
  !> where scale is f_D / sigma for a term of 1.
  subroutine choose_rule(family, scale, truncation, n)
    type(family_state), intent(inout) :: family
    real(dp), intent(in) :: scale
    real, intent(in) :: truncation
    integer, intent(out) :: n
    real(dp), parameter :: far_epsilon = 4.5_dp, tolerance = 1.0e-3_dp
    ! One point drops the variance, which shows in the mean epsilon long before it does in the hazard.
    real(dp), parameter :: one_point_tolerance = 1.0e-5_dp
    ! Truncation puts a kink in the tail, which no polynomial follows; it matters unless it lies far out.
    real, parameter :: harmless_truncation = 5.5
    real(dp) :: error

    error = 1
    do n = 1, merge(0, max_points, all_hypocenters)
      if (family%moments%length < n) call extend_recurrence(family%moments)
      error = error * (family%moments%coupling(n) * scale * far_epsilon)**2 / (2 * n * (2 * n - 1))
      if (n == 1 .and. error > one_point_tolerance) cycle
      if (error > tolerance) cycle
      if (truncation < harmless_truncation .and. n < points_for_kink(family%moments%coupling(1) * scale) &
          .and. error > 0) cycle
      if (.not. family%has_rule(n)) call gauss_rule(family%moments, n, family%nodes(:n, n), family%weights(:n, n))
      family%has_rule(n) = .true.
      return
    end do
    n = 0
  end subroutine choose_rule

  !> Across a kink the error falls only as spread / n^2, where spread is the standard deviation of f_D over sigma.
  pure integer function points_for_kink(spread)
    real(dp), intent(in) :: spread

    points_for_kink = ceiling(30 * sqrt(spread))
  end function points_for_kink

end module rupdir_haz_passes
