! The external subroutines that the lines added to HAZ call. Being external, they need no `use` and no declaration
! there, and so no change to any build's order of compilation.

!> A run file has given one of rupdir's flags.
subroutine rupdir_flag(flag)
  use rupdir_haz_passes, only: announce_flag
  implicit none
  integer, intent(in) :: flag

  call announce_flag(flag)
end subroutine rupdir_flag

!> HAZ's GC2 routine has the site's U and T, which it does not pass out, and the n nodes of the rupture's upper edge.
subroutine rupdir_site(u, t, n, x, y, below_x, below_y)
  use rupdir_haz_passes, only: in_use, note_site
  use rupdir_haz_site, only: locate_site
  implicit none
  integer, intent(in) :: n
  real, intent(in) :: u, t, x(n), y(n), below_x, below_y

  if (in_use) call note_site(locate_site(u, t, x, y, [below_x, below_y]))
end subroutine rupdir_site

!> After rupdir_site: the upper and lower edges of the rupture's block of cells.
subroutine rupdir_edges(n, x, y, z, below_x, below_y, below_z)
  use rupdir_haz_passes, only: in_use, note_width
  use rupdir_haz_site, only: block_width
  implicit none
  integer, intent(in) :: n
  real, intent(in) :: x(n), y(n), z(n), below_x(n), below_y(n), below_z(n)

  if (in_use) call note_width(block_width(x, y, z, below_x, below_y, below_z))
end subroutine rupdir_edges

!> Before rupdir_plan, if the loop over levels has the calls of rupdir_level and rupdir_audit.
subroutine rupdir_bins(n_levels, ln_levels, n_edges, epsilon_edges, mixture)
  use rupdir_haz_levels, only: offer_levels
  implicit none
  integer, intent(in) :: n_levels, n_edges, mixture
  real, intent(in) :: ln_levels(n_levels), epsilon_edges(n_edges)

  call offer_levels(ln_levels, epsilon_edges, mixture /= 0)
end subroutine rupdir_bins

!> Before the hypocenter loop: for rupdir's flags, turn HAZ's own models off and set the number of passes.
!> real_kind is the widest kind among the real arguments here and in rupdir_pass.
subroutine rupdir_plan(flag, switch, source_type, source, name, magnitude, mechanism, period, ln_median, sigma, &
                       truncation, length, width, dip, ztor, r_y0, use_stock_model, n_along, n_down, weight_along, &
                       weight_down, real_kind)
  use rupdir_haz_flags, only: is_ours
  use rupdir_haz_log, only: fail
  use rupdir_haz_passes, only: plan, plan_passes
  use rupdir_haz_rupture, only: haz_event
  implicit none
  integer, intent(in) :: flag, switch, source_type, source, real_kind
  character(*), intent(in) :: name
  real, intent(in) :: magnitude, mechanism, period, ln_median, sigma, truncation, length, width, dip, ztor, r_y0
  integer, intent(inout) :: use_stock_model, n_along, n_down
  real, intent(inout) :: weight_along, weight_down
  type(haz_event) :: event

  if (.not. is_ours(flag)) return
  if (real_kind /= kind(1.0)) call fail("this HAZ gives rupdir_plan a variable that is not a default real")
  event = haz_event(flag, switch, source_type, source, magnitude, mechanism, period, length, width, dip, ztor, r_y0)
  call plan_passes(event, name, ln_median, sigma, truncation)
  use_stock_model = 0
  n_along = plan%n_passes
  n_down = 1
  weight_along = 1
  weight_down = 1
end subroutine rupdir_plan

!> Inside the hypocenter loop, before any of them is used: this pass's ln median, sigma and weight.
subroutine rupdir_pass(ln_median, sigma, weight)
  use rupdir_haz_passes, only: take_pass
  implicit none
  real, intent(inout) :: ln_median, sigma, weight

  call take_pass(ln_median, sigma, weight)
end subroutine rupdir_pass

!> First in the loop over levels. The outcome is 0 if HAZ is to compute the probability of exceedance and epsilon,
!> 1 if these are they, and 2 if this pass has nothing for the level.
subroutine rupdir_level(level, outcome, chance, epsilon)
  use rupdir_kinds, only: dp
  use rupdir_haz_levels, only: take_level
  use rupdir_haz_passes, only: plan
  implicit none
  integer, intent(in) :: level
  integer, intent(out) :: outcome
  real(dp), intent(out) :: chance
  real, intent(out) :: epsilon

  call take_level(plan%pass, plan%n_passes, level, outcome, chance, epsilon)
end subroutine rupdir_level

!> HAZ has computed them.
subroutine rupdir_audit(level, ln_median, sigma, chance, epsilon)
  use rupdir_kinds, only: dp
  use rupdir_haz_levels, only: audit_level
  implicit none
  integer, intent(in) :: level
  real, intent(in) :: ln_median, sigma, epsilon
  real(dp), intent(in) :: chance

  call audit_level(level, ln_median, sigma, chance, epsilon)
end subroutine rupdir_audit

!> After the hypocenter loop: put the median and sigma back.
subroutine rupdir_done(ln_median, sigma)
  use rupdir_haz_passes, only: finish_passes
  implicit none
  real, intent(inout) :: ln_median, sigma

  call finish_passes(ln_median, sigma)
end subroutine rupdir_done

!> After the last site of a run: the log's table of its n sources.
subroutine rupdir_table(n, names, source_types, switches)
  use rupdir_haz_passes, only: end_run, in_use
  use rupdir_haz_sources, only: log_sources
  implicit none
  integer, intent(in) :: n, source_types(n), switches(n)
  character(*), intent(in) :: names(n)

  if (in_use) call log_sources(names, source_types, switches)
  call end_run()
end subroutine rupdir_table
