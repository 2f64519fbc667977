! The external subroutines that the lines added to HAZ call. Being external, they need no `use` and no declaration
! there, and so no change to any build's order of compilation.

!> A run file has given one of rupdir's flags.
subroutine rupdir_flag(flag)
  use rupdir_haz_passes, only: announce_flag
  implicit none
  integer, intent(in) :: flag

  call announce_flag(flag)
end subroutine rupdir_flag

!> HAZ's GC2 routine has the site's U and T, which it does not pass out.
subroutine rupdir_site(u, t, n, x, y, below_x, below_y)
  use rupdir_haz_passes, only: note_site
  use rupdir_haz_site, only: locate_site
  implicit none
  integer, intent(in) :: n
  real, intent(in) :: u, t, x(n), y(n), below_x, below_y

  call note_site(locate_site(u, t, x, y, [below_x, below_y]))
end subroutine rupdir_site

!> Before the hypocenter loop: for rupdir's flags, turn HAZ's own models off and set the number of passes.
subroutine rupdir_plan(flag, fault_flag, source_type, fault, name, magnitude, mechanism, period, sigma, truncation, &
                       length, width, dip, ztor, r_y0, use_stock_model, n_along, n_down, weight_along, weight_down)
  use rupdir_haz_flags, only: is_ours
  use rupdir_haz_passes, only: plan_passes
  implicit none
  integer, intent(in) :: flag, fault_flag, source_type, fault
  character(*), intent(in) :: name
  real, intent(in) :: magnitude, mechanism, period, sigma, truncation, length, width, dip, ztor, r_y0
  integer, intent(inout) :: use_stock_model, n_along, n_down
  real, intent(inout) :: weight_along, weight_down
  integer :: n_passes

  call plan_passes(merge(flag, 0, is_ours(flag) .and. fault_flag == 1), any(source_type == [1, 5, 6]), fault, name, &
                   magnitude, mechanism, period, sigma, truncation, length, width, dip, ztor, r_y0, n_passes)
  if (.not. is_ours(flag)) return
  use_stock_model = 0
  n_along = n_passes
  n_down = 1
  weight_along = 1
  weight_down = 1
end subroutine rupdir_plan

!> Inside the hypocenter loop: this pass's ln median, sigma and weight.
subroutine rupdir_pass(pass, unadjusted, ln_median, sigma, weight)
  use rupdir_haz_passes, only: planned_family, take_pass
  implicit none
  integer, intent(in) :: pass
  real, intent(in) :: unadjusted
  real, intent(inout) :: ln_median, sigma, weight
  real :: f_d

  if (planned_family == 0) return
  call take_pass(pass, f_d, sigma, weight)
  ln_median = unadjusted + f_d
end subroutine rupdir_pass

!> After the hypocenter loop: HAZ builds the next synchronous rupture on this median, so take the last pass off it.
subroutine rupdir_done(unadjusted, ln_median)
  use rupdir_haz_passes, only: planned_family
  implicit none
  real, intent(in) :: unadjusted
  real, intent(inout) :: ln_median

  if (planned_family /= 0) ln_median = unadjusted
end subroutine rupdir_done
