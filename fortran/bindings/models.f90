! Flat-array entry points for f2py: the directivity models.
! Sites are (U, T) or, if on_map is 1, points (x, y) for the GC2 table in segments.

!> The sizes of the arrays through which threads share the building of Bea24's table.
subroutine bea24_pool_sizes(n_sites, n_hypocenters, n_pool, n_counters)
  use rupdir_bea24, only: worth_a_table
  use rupdir_bea24_table, only: cell_size, most_cells
  implicit none
  integer, intent(in) :: n_sites, n_hypocenters
  integer, intent(out) :: n_pool, n_counters

  n_pool = 1
  if (worth_a_table(n_sites, n_hypocenters)) n_pool = n_hypocenters * cell_size * most_cells
  n_counters = most_cells + 1
end subroutine bea24_pool_sizes

subroutine bea24(variant, centering, magnitude, rake, ztor, u_min, u_max, n_hypocenters, origins, weights, &
                 n_pool, pool, n_counters, counters, on_map, n_segments, segments, n_periods, periods, &
                 n_cuts, cuts, taken, n, u, t, f_d, phi_reduction, phi_hypocenter, status)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_bea24, only: bea24_model, set_bea24, worth_a_table
  use rupdir_work_sharing, only: shared_sweep, shared_table
  implicit none
  integer, intent(in) :: variant, centering, n_hypocenters, n_pool, n_counters, on_map, n_segments
  integer, intent(in) :: n_periods, n_cuts, cuts(n_cuts), n
  integer, intent(inout) :: counters(n_counters), taken(1)
  real(c_double), intent(inout) :: pool(n_pool)
  real(c_double), intent(in) :: magnitude, rake, ztor, u_min, u_max, origins(n_hypocenters), weights(n_hypocenters)
  real(c_double), intent(in) :: segments(6, n_segments), periods(n_periods), u(n), t(n)
  real(c_double), intent(inout) :: f_d(n_periods, n), phi_reduction(n_periods, n), phi_hypocenter(n_periods, n)
  integer, intent(out) :: status
  type(bea24_model) :: model
  logical :: share_table

  share_table = n_cuts > 2 .and. worth_a_table(n, n_hypocenters)
  call set_bea24(model, variant, centering, magnitude, rake, ztor, u_min, u_max, origins, weights, &
                 merge(0, n, share_table))
  if (share_table) call shared_table(model%table, model%arms, model%r_max, pool, counters)
  if (on_map == 1) model%segments = segments
  call shared_sweep(model, periods, cuts, taken(1), n, u, t, f_d, phi_reduction, phi_hypocenter, status)
end subroutine bea24

subroutine bea20(style, magnitude, rake, dip, t_bot, d_bot, u_min, u_max, n_hypocenters, origin_u, origin_t, d_hyp, &
                 weights, on_map, n_segments, segments, n_periods, periods, n_cuts, cuts, taken, n, u, t, &
                 f_d, phi_reduction, phi_hypocenter, status)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_bea20, only: bea20_model, set_bea20
  use rupdir_work_sharing, only: shared_sweep
  implicit none
  integer, intent(in) :: style, n_hypocenters, on_map, n_segments, n_periods, n_cuts, cuts(n_cuts), n
  integer, intent(inout) :: taken(1)
  real(c_double), intent(in) :: magnitude, rake, dip, t_bot, d_bot, u_min, u_max
  real(c_double), intent(in), dimension(n_hypocenters) :: origin_u, origin_t, d_hyp, weights
  real(c_double), intent(in) :: segments(6, n_segments), periods(n_periods), u(n), t(n)
  real(c_double), intent(inout) :: f_d(n_periods, n), phi_reduction(n_periods, n), phi_hypocenter(n_periods, n)
  integer, intent(out) :: status
  type(bea20_model) :: model

  call set_bea20(model, style, magnitude, rake, dip, t_bot, d_bot, u_min, u_max, origin_u, origin_t, d_hyp, weights)
  if (on_map == 1) model%segments = segments
  call shared_sweep(model, periods, cuts, taken(1), n, u, t, f_d, phi_reduction, phi_hypocenter, status)
end subroutine bea20

! Any model, for one rupture's panels and hypocenters, at sites on the map.
subroutine any_model(kernel, variant, magnitude, rake, n_panels, panels, n_bounds, first_panel, dip, n_hypocenters, &
                     points, panel, weights, n_periods, periods, n_cuts, cuts, taken, n, x, y, f_d, phi_reduction, &
                     phi_hypocenter, status)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_any_model, only: set_any_model
  use rupdir_surface, only: rupture_surface, placed_hypocenters, place_at_points, set_surface
  use rupdir_sweep, only: directivity_model
  use rupdir_work_sharing, only: shared_sweep
  implicit none
  integer, intent(in) :: kernel, variant, n_panels, n_bounds, n_hypocenters, n_periods, n_cuts, n
  integer, intent(in) :: first_panel(n_bounds), panel(n_hypocenters), cuts(n_cuts)
  integer, intent(inout) :: taken(1)
  real(c_double), intent(in) :: magnitude, rake, panels(3, 4, n_panels), dip
  real(c_double), intent(in) :: points(n_hypocenters, 3), weights(n_hypocenters), periods(n_periods), x(n), y(n)
  real(c_double), intent(inout) :: f_d(n_periods, n), phi_reduction(n_periods, n), phi_hypocenter(n_periods, n)
  integer, intent(out) :: status
  class(directivity_model), allocatable :: model
  type(rupture_surface) :: surface
  type(placed_hypocenters) :: placed

  call set_surface(surface, panels, first_panel, dip)
  call place_at_points(placed, surface, points, panel, weights)
  call set_any_model(model, kernel, variant, magnitude, rake, surface, placed, periods(1), x, y)
  call shared_sweep(model, periods, cuts, taken(1), n, x, y, f_d, phi_reduction, phi_hypocenter, status)
end subroutine any_model

! Its intermediate values for one hypocenter. Bea24 and Bea20 have theirs in rupture_arrays.f90.
subroutine any_parts(kernel, variant, magnitude, rake, n_panels, panels, n_bounds, first_panel, dip, point, panel, &
                     weight, n, x, y, n_parts, parts)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_kinds, only: block_size
  use rupdir_any_model, only: set_any_model
  use rupdir_map_model, only: map_model
  use rupdir_surface, only: rupture_surface, placed_hypocenters, place_at_points, set_surface
  use rupdir_sweep, only: directivity_model
  implicit none
  integer, intent(in) :: kernel, variant, n_panels, n_bounds, first_panel(n_bounds), panel(1), n, n_parts
  real(c_double), intent(in) :: magnitude, rake, panels(3, 4, n_panels), dip, point(1, 3), weight(1), x(n), y(n)
  real(c_double), intent(out) :: parts(n, n_parts)
  class(directivity_model), allocatable :: model
  type(rupture_surface) :: surface
  type(placed_hypocenters) :: placed
  integer :: i, j

  call set_surface(surface, panels, first_panel, dip)
  call place_at_points(placed, surface, point, panel, weight)
  call set_any_model(model, kernel, variant, magnitude, rake, surface, placed, 1.0_c_double, x, y)
  select type (model)
  class is (map_model)
    do i = 1, n, block_size
      j = min(i + block_size - 1, n)
      call model%parts(j - i + 1, x(i:j), y(i:j), parts(i:j, :))
    end do
  end select
end subroutine any_parts

subroutine ssga97_sigma_reduction(n, periods, reduction)
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_ssga97, only: sigma_reduction
  implicit none
  integer, intent(in) :: n
  real(c_double), intent(in) :: periods(n)
  real(c_double), intent(out) :: reduction(n)

  reduction = sigma_reduction(periods)
end subroutine ssga97_sigma_reduction

subroutine haz45_bea24(magnitude, u, t, r_y0, s_min, s_max, ztor, rake, period, variant, f_d, signed_phi, status)
  use rupdir_single_precision, only: bea24_single
  implicit none
  real, intent(in) :: magnitude, u, t, r_y0, s_min, s_max, ztor, rake, period
  integer, intent(in) :: variant
  real, intent(out) :: f_d, signed_phi
  integer, intent(out) :: status

  call bea24_single(magnitude, u, t, r_y0, s_min, s_max, ztor, rake, period, variant, f_d, signed_phi, status)
end subroutine haz45_bea24
