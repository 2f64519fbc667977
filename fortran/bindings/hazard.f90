! Flat-array entry points for f2py: the hazard sum.

! One model's mixtures for the ruptures in `rows`, each on its own map as a single rupture would be. The hypocenters
! are fractions along strike and down dip. The results start at 0, and stay so where the model does not reach.
subroutine mixtures(geographic, n_vertices, vertices, n_vertex_bounds, first_vertex, n_links, links, n_bounds, &
                    first_link, summary, m, rows, magnitude, rake, kernel, variant, reach, n_hypocenters, fractions, &
                    hypocenter_weights, n, sites, n_periods, periods, n_nodes, nodes, weights, footprint, factors)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_kinds, only: degree
  use rupdir_any_model, only: set_any_model, works_in_gc2
  use rupdir_bayless_terms, only: beyond_ends
  use rupdir_chains, only: center_lat, center_lon, mean_dip, radius
  use rupdir_gauss_rule, only: recurrence
  use rupdir_gc2, only: gc2_coordinates
  use rupdir_map_model, only: box_margin
  use rupdir_mixture, only: mixtures_at
  use rupdir_projection, only: map_frame, frame_at, project
  use rupdir_rupture_set, only: lay_out
  use rupdir_surface, only: rupture_surface, placed_hypocenters, place_at_fractions, set_surface
  use rupdir_sweep, only: directivity_model
  implicit none
  integer, intent(in) :: geographic, n_vertices, n_vertex_bounds, n_links, n_bounds, m, kernel, variant
  integer, intent(in) :: n_hypocenters, n, n_periods, n_nodes
  integer, intent(in) :: first_vertex(n_vertex_bounds), links(n_links), first_link(n_bounds), rows(m)
  real(c_double), intent(in) :: vertices(8, n_vertices), summary(11, n_bounds - 1), magnitude(m), rake(m), reach(m)
  real(c_double), intent(in) :: fractions(n_hypocenters, 2), hypocenter_weights(n_hypocenters)
  real(c_double), intent(in) :: sites(n, 3), periods(n_periods)
  real(c_double), intent(inout) :: nodes(n_nodes, m, n), weights(n_nodes, m, n), footprint(m, n)
  real(c_double), intent(inout) :: factors(m, n_periods, 3)
  ! GC2's distances fall short of true ones outside a bend, by more the more a trace curls.
  real(c_double), parameter :: bend = 2.5
  real(c_double), allocatable :: panels(:, :, :)
  integer, allocatable :: first_panel(:)
  real(c_double), dimension(n) :: x, y, u, t, r_y0, margin
  real(c_double) :: middle(2), slack
  integer :: near(n), n_near, i, j, k, r, p, status
  class(directivity_model), allocatable :: model
  type(map_frame) :: frame
  type(rupture_surface) :: surface
  type(placed_hypocenters) :: placed
  type(recurrence) :: work

  do j = 1, m
    r = rows(j)
    frame = frame_at(geographic == 1, summary(center_lon, r), summary(center_lat, r))
    middle = merge(0.0_c_double, summary(center_lon:center_lat, r), geographic == 1)
    call project(frame, n, sites, x, y)
    n_near = 0
    do i = 1, n
      if ((x(i) - middle(1))**2 + (y(i) - middle(2))**2 > (summary(radius, r) + bend * reach(j) + 60)**2) cycle
      n_near = n_near + 1
      near(n_near) = i
      x(n_near) = x(i)
      y(n_near) = y(i)
    end do
    if (n_near == 0) cycle

    call lay_out(frame, vertices, first_vertex, links(first_link(r):first_link(r + 1) - 1), panels, first_panel)
    call set_surface(surface, panels, first_panel, summary(mean_dip, r))
    ! Placing the hypocenters costs the most, so it waits for a site in reach.
    k = n_near
    if (works_in_gc2(kernel)) then  ! from the ground up dip, or from the lower edge
      call gc2_coordinates(surface%segments, k, x, y, u, t, status)
      slack = maxval(panels(3, :, :)) * tan((90 - surface%dip) * degree) + 1
      call beyond_ends(k, u, surface%u_min, surface%u_max, r_y0)
      margin(:k) = reach(j)**2 - max(abs(t(:k)) - slack, 0.0_c_double)**2 - r_y0(:k)**2
    else
      call box_margin(panels, reach(j), k, x, y, margin)
      u(:k) = x(:k)
      t(:k) = y(:k)
    end if
    if (all(margin(:k) < 0)) cycle

    call place_at_fractions(placed, surface, fractions(:, 1), fractions(:, 2), hypocenter_weights)
    call set_any_model(model, kernel, variant, magnitude(j), rake(j), surface, placed, max(periods(1), 0.01_c_double), &
                       x(:k), y(:k))
    do p = 1, n_periods
      if (periods(p) > 0) call model%coefficients(periods(p), factors(j, p, 1), factors(j, p, 2), factors(j, p, 3))
    end do
    call mixtures_at(model, work, u(:k), t(:k), near(:k), nodes(:, j, :), weights(:, j, :), footprint(j, :))
  end do
end subroutine mixtures

subroutine add_exceedance(n_nodes, n, n_periods, means, weights, sigma, rate, group, n_levels, ln_levels, truncation, &
                          n_groups, curves)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_exceedance, only: add => add_exceedance
  implicit none
  integer, intent(in) :: n_nodes, n, n_periods, n_levels, n_groups, group(n)
  real(c_double), intent(in) :: means(n_nodes, n, n_periods), weights(n_nodes, n), sigma(n, n_periods), rate(n)
  real(c_double), intent(in) :: ln_levels(n_levels), truncation
  real(c_double), intent(inout) :: curves(n_levels, n_groups, n_periods)
  integer :: p

  do p = 1, n_periods
    call add(n_nodes, n, means(:, :, p), weights, sigma(:, p), rate, group, ln_levels, truncation, curves(:, :, p))
  end do
end subroutine add_exceedance

subroutine split_exceedance(n_nodes, n, nodes, means, weights, sigma, ln_level, truncation, n_edges, edges, by_bin, &
                            times_epsilon, times_node)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_exceedance, only: split => split_exceedance
  implicit none
  integer, intent(in) :: n_nodes, n, n_edges
  real(c_double), intent(in) :: nodes(n_nodes, n), means(n_nodes, n), weights(n_nodes, n), sigma(n), ln_level
  real(c_double), intent(in) :: truncation, edges(n_edges)
  real(c_double), intent(out) :: by_bin(n_edges + 1, n), times_epsilon(n), times_node(n)
  integer :: r

  do r = 1, n
    call split(n_nodes, nodes(:, r), means(:, r), weights(:, r), sigma(r), ln_level, truncation, edges, by_bin(:, r), &
               times_epsilon(r), times_node(r))
  end do
end subroutine split_exceedance
