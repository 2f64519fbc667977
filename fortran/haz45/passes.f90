!> The passes of HAZ's hypocenter loop.
!>
!> A rupture's terms are found once, and serve all its periods and GMMs. This state is why the module is not pure;
!> HAZ is a serial program.
module rupdir_haz_passes
  use rupdir_kinds, only: dp
  use rupdir_haz_exceedance, only: sorted_terms, sort_terms, widest_spread
  use rupdir_haz_flags, only: family_of, n_families
  use rupdir_haz_gauss, only: gauss_rules, choose_rule, start_rules
  use rupdir_haz_levels, only: can_sum, finish_levels, start_audit, start_levels, sum_levels
  use rupdir_haz_log, only: fail, log_flag, log_line, start_log
  use rupdir_haz_rupture, only: haz_event, choose_model, rupture_of
  use rupdir_haz_site, only: haz_site
  use rupdir_haz_sources, only: adjusted, no_sigma_left, out_of_reach, record, start_sources
  use rupdir_haz_terms, only: hypocenter_terms, evaluate_terms, period_factors, start_terms
  use rupdir_haz_trace, only: start_trace, tracing, write_trace
  implicit none
  private
  public :: announce_flag, end_run, note_site, note_width, plan_passes, take_pass, finish_passes

  ! What a plan's passes are.
  integer, parameter :: unadjusted = 0, epsilon_bins = 1, gauss_points = 2, hypocenters = 3
  character(*), parameter :: wrong_passes = "this HAZ's loop over iHypoX does not make each of its nHypoX passes once"

  type :: family_state
    integer :: rupture_number = -1  !< the rest belongs to this rupture and mechanism
    real :: mechanism = 0
    type(hypocenter_terms) :: terms
    logical :: is_sorted = .false., has_rules = .false.
    type(sorted_terms) :: sorted
    type(gauss_rules), allocatable :: rules
    integer :: flag = 0  !< slope and reduction are for this flag and period
    real(dp) :: period = 0, slope = 0, reduction = 0
  end type family_state

  type :: pass_plan
    integer :: kind = unadjusted, n_passes = 1, pass = 0
    real :: ln_median = 0, sigma = 0, reduced_sigma = 0
  end type pass_plan

  !> By twice the mechanism code too, so that a fault with several mechanisms keeps the set-up of each.
  type(family_state), target :: families(n_families, -2:2)
  type(family_state), pointer :: planned => null()
  type(pass_plan), public, protected :: plan
  type(haz_site) :: site
  integer :: rupture_number = 0
  logical, public, protected :: in_use = .false.  !< whether the present run has one of rupdir's flags
  logical :: run_under_way = .true., all_hypocenters = .false., warned_of_bins = .false.

contains

  !> Called as a run file is read, so the first call after any hazard has been summed begins a new run of a batch.
  subroutine announce_flag(flag)
    integer, intent(in) :: flag
    character(10) :: text

    if (run_under_way) then
      run_under_way = .false.
      in_use = .true.
      warned_of_bins = .false.
      call start_log()
      call start_sources()
      call start_levels()
      call start_trace()
      call get_environment_variable("RUPDIR_ALL_HYPOCENTERS", text)
      all_hypocenters = text /= "" .and. text /= "0"
      if (all_hypocenters) call log_line("RUPDIR_ALL_HYPOCENTERS is set: a pass for each, and no Gauss rule or series")
    end if
    call log_flag(flag)
  end subroutine announce_flag

  subroutine end_run()
    in_use = .false.
    run_under_way = .true.
  end subroutine end_run

  !> HAZ has moved on to another rupture.
  subroutine note_site(located)
    type(haz_site), intent(in) :: located

    site = located
    rupture_number = mod(rupture_number, huge(1) - 1) + 1
  end subroutine note_site

  subroutine note_width(width)
    real(dp), intent(in) :: width

    site%width = width
  end subroutine note_width

  !> Decide the passes for one rupture, period and GMM, under one of rupdir's flags.
  subroutine plan_passes(event, name, ln_median, sigma, truncation)
    type(haz_event), intent(inout) :: event
    character(*), intent(in) :: name
    real, intent(in) :: ln_median, sigma, truncation
    real :: variance
    integer :: model

    if (plan%kind /= unadjusted) call fail(wrong_passes)
    run_under_way = .true.
    plan = pass_plan(ln_median=ln_median, sigma=sigma)
    call choose_model(event, name, model)
    if (model == 0) return
    planned => families(family_of(event%flag, model), count(event%mechanism > [-0.75, -0.25, 0.25, 0.75]) - 2)
    call bring_up_to_date(planned, event, model, name)
    if (planned%terms%n == 0) return

    variance = sigma**2 - real(planned%reduction)**2
    if (variance < 0) then
      call record(model, event%source, name, no_sigma_left)
      variance = 0.01  ! HAZ's own rule
    end if
    plan%reduced_sigma = max(sqrt(variance), 1.0e-4)
    plan%kind = hypocenters
    plan%n_passes = planned%terms%n
    if (all_hypocenters) return
    if (can_sum(truncation)) then
      call plan_by_bin(planned, truncation)
    else
      call plan_by_gauss_rule(planned, truncation)
    end if
  end subroutine plan_passes

  subroutine bring_up_to_date(family, event, model, name)
    type(family_state), intent(inout) :: family
    type(haz_event), intent(in) :: event
    integer, intent(in) :: model
    character(*), intent(in) :: name

    if (family%rupture_number /= rupture_number .or. abs(family%mechanism - event%mechanism) > 0) then
      if (family%rupture_number < 0) call start_terms(family%terms, model, .not. (tracing .or. all_hypocenters))
      call evaluate_terms(family%terms, model, rupture_of(event, site, model, name))
      call record(model, event%source, name, merge(adjusted, out_of_reach, family%terms%n > 0))
      family%rupture_number = rupture_number
      family%mechanism = event%mechanism
      family%is_sorted = .false.
      family%has_rules = .false.
      family%flag = 0
    end if
    if (family%terms%n > 0 .and. (family%flag /= event%flag .or. abs(family%period - event%period) > 0)) then
      family%flag = event%flag
      family%period = event%period
      call period_factors(family%terms, model, family%period, family%slope, family%reduction)
      if (tracing) call write_trace(family%terms, event%flag, model, family%period, family%slope, family%reduction)
    end if
  end subroutine bring_up_to_date

  !> The plan stays with every hypocenter for an audit, or where sigma is so small that the series would not do.
  subroutine plan_by_bin(family, truncation)
    type(family_state), intent(inout) :: family
    real, intent(in) :: truncation
    logical :: auditing

    associate (terms => family%terms)
      if (.not. family%is_sorted) call sort_terms(family%sorted, terms%n, terms%values, terms%weights)
    end associate
    family%is_sorted = .true.
    if (family%slope * family%sorted%radius > widest_spread * plan%reduced_sigma .or. plan%reduced_sigma < 0.01) return
    call start_audit(truncation, auditing)
    if (auditing) return
    plan%kind = epsilon_bins
    call sum_levels(family%sorted, family%slope, plan%ln_median, plan%reduced_sigma, plan%n_passes)
  end subroutine plan_by_bin

  subroutine plan_by_gauss_rule(family, truncation)
    type(family_state), intent(inout) :: family
    real, intent(in) :: truncation
    integer :: n

    if (.not. allocated(family%rules)) allocate (family%rules)
    associate (terms => family%terms)
      if (.not. family%has_rules) call start_rules(family%rules, terms%values(:terms%n), terms%weights(:terms%n))
    end associate
    family%has_rules = .true.
    call choose_rule(family%rules, family%slope / plan%reduced_sigma, truncation, n)
    if (n == 0) return
    plan%kind = gauss_points
    plan%n_passes = n
    if (warned_of_bins) return
    warned_of_bins = .true.
    call log_line("with polynomial chaos, or this fork's loop over levels, a few points stand in for the hypocenters")
    call log_line("the epsilon bins of out4 can then hold a third of the hazard in the wrong bin; all else is right")
    call log_line("for exact bins, set the environment variable RUPDIR_ALL_HYPOCENTERS=1, which is slower")
  end subroutine plan_by_gauss_rule

  !> The next pass's ln median, sigma and weight. They are left alone if there is no adjustment.
  subroutine take_pass(ln_median, sigma, weight)
    real, intent(inout) :: ln_median, sigma, weight

    if (plan%kind == unadjusted) return
    plan%pass = plan%pass + 1
    if (plan%pass > plan%n_passes) call fail(wrong_passes)
    sigma = plan%reduced_sigma
    select case (plan%kind)
    case (hypocenters)
      ln_median = plan%ln_median + real(planned%slope * planned%terms%values(plan%pass))
      weight = real(planned%terms%weights(plan%pass))
    case (gauss_points)
      ln_median = plan%ln_median + real(planned%slope * planned%rules%nodes(plan%pass, plan%n_passes))
      weight = real(planned%rules%weights(plan%pass, plan%n_passes))
    case default
      weight = 1.0 / plan%n_passes
    end select
  end subroutine take_pass

  !> HAZ builds the next synchronous rupture on this median, so the last pass is taken off it.
  subroutine finish_passes(ln_median, sigma)
    real, intent(inout) :: ln_median, sigma

    call finish_levels()
    if (plan%kind == unadjusted) return
    if (plan%pass /= plan%n_passes) call fail(wrong_passes)
    ln_median = plan%ln_median
    sigma = plan%sigma
    plan%kind = unadjusted
  end subroutine finish_passes

end module rupdir_haz_passes
