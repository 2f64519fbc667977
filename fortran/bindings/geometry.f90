! Flat-array entry points for f2py: geometry.
! Arrays that Python allocates are intent(inout), so that f2py refuses one it would have to copy.

subroutine gc2_prepare(n_vertices, vertices, n_strands, first, segments, n_segments, discordant, ends, strike)
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_gc2, only: prepare => gc2_prepare
  implicit none
  integer, intent(in) :: n_vertices, n_strands
  real(c_double), intent(in) :: vertices(2, n_vertices)
  integer, intent(in) :: first(n_strands + 1)
  real(c_double), intent(out) :: segments(6, n_vertices), ends(2, 2), strike(2)
  integer, intent(out) :: n_segments, discordant(n_strands)
  logical :: reversed(n_strands)

  call prepare(vertices, first, segments, n_segments, reversed, ends, strike)
  discordant = merge(1, 0, reversed)
end subroutine gc2_prepare

subroutine gc2(n_segments, segments, n, x, y, u, t, status)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_gc2, only: gc2_coordinates
  implicit none
  integer, intent(in) :: n_segments, n
  real(c_double), intent(in) :: segments(6, n_segments), x(n), y(n)
  real(c_double), intent(inout) :: u(n), t(n)
  integer, intent(out) :: status

  call gc2_coordinates(segments, n, x, y, u, t, status)
end subroutine gc2

subroutine closest_points(n_panels, panels, n, x, y, depth, distance, closest, panel)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_kinds, only: block_size
  use rupdir_closest_point, only: closest_point
  implicit none
  integer, intent(in) :: n_panels, n
  real(c_double), intent(in) :: panels(3, 4, n_panels), x(n), y(n), depth(n)
  real(c_double), intent(out) :: distance(n), closest(n, 3)
  integer, intent(out) :: panel(n)
  integer :: i, j, order(n_panels)

  order = [(i, i=1, n_panels)]
  do i = 1, n, block_size
    j = min(i + block_size - 1, n)
    call closest_point(panels, order, j - i + 1, [x(i:j), y(i:j), depth(i:j)], distance(i:j), closest(i:j, :), &
                       panel(i:j))
  end do
end subroutine closest_points

subroutine least_distance(n_panels, panels, height, n, x, y, distance)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_kinds, only: block_size
  use rupdir_closest_point, only: least => least_distance
  implicit none
  integer, intent(in) :: n_panels, n
  real(c_double), intent(in) :: panels(3, 4, n_panels), height, x(n), y(n)
  real(c_double), intent(inout) :: distance(n)
  integer :: i

  do i = 1, n, block_size
    call least(panels, height, min(block_size, n - i + 1), x(i), y(i), distance(i))
  end do
end subroutine least_distance

! Site i, at the ground surface, against panel i alone.
subroutine closest_on_each(n, panels, x, y, distance, closest)
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_closest_point, only: closest_point
  implicit none
  integer, intent(in) :: n
  real(c_double), intent(in) :: panels(3, 4, n), x(n), y(n)
  real(c_double), intent(out) :: distance(n), closest(3, n)
  integer :: i, panel(1)

  do i = 1, n
    call closest_point(panels, [i], 1, [x(i), y(i), 0.0_c_double], distance(i), closest(1, i), panel)
  end do
end subroutine closest_on_each

subroutine hypocenter_cumulative(distribution, n, x, probability)
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_hypocenters, only: cumulative
  implicit none
  integer, intent(in) :: distribution, n
  real(c_double), intent(in) :: x(n)
  real(c_double), intent(out) :: probability(n)

  probability = cumulative(distribution, x)
end subroutine hypocenter_cumulative

subroutine hypocenter_cells(distribution, n, positions, weights)
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_hypocenters, only: cell_weights
  implicit none
  integer, intent(in) :: distribution, n
  real(c_double), intent(out) :: positions(n), weights(n)

  call cell_weights(distribution, positions, weights)
end subroutine hypocenter_cells

! `far` counts the points that lie beyond the distance within which the projection is exact.
subroutine project(center_lon, center_lat, n, lon, lat, x, y, far)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_kinds, only: block_size
  use rupdir_projection, only: map_frame, exact_within, frame_at, normals_at, project_normals => project
  implicit none
  integer, intent(in) :: n
  real(c_double), intent(in) :: center_lon, center_lat, lon(n), lat(n)
  real(c_double), intent(inout) :: x(n), y(n)
  integer, intent(out) :: far
  type(map_frame) :: frame
  real(c_double) :: normals(3 * block_size)
  integer :: i, j

  frame = frame_at(.true., center_lon, center_lat)
  far = 0
  do i = 1, n, block_size
    j = min(i + block_size - 1, n)
    call normals_at(j - i + 1, lon(i), lat(i), normals)
    call project_normals(frame, j - i + 1, normals, x(i), y(i))
    far = far + count(x(i:j)**2 + y(i:j)**2 > exact_within**2)
  end do
end subroutine project

! For hypocenters on a surface: U of their feet or, if at_ground is 1, U and T up dip of them at the ground, and D.
subroutine origins(at_ground, n_panels, panels, n_bounds, first_panel, dip, n, points, panel, u, t, d_hyp)
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_surface, only: rupture_surface, placed_hypocenters, set_surface, place_at_points, origins_on_trace, &
                            origins_at_ground
  implicit none
  integer, intent(in) :: at_ground, n_panels, n_bounds, first_panel(n_bounds), n, panel(n)
  real(c_double), intent(in) :: panels(3, 4, n_panels), dip, points(n, 3)
  real(c_double), intent(out) :: u(n), t(n), d_hyp(n)
  type(rupture_surface) :: surface
  type(placed_hypocenters) :: placed

  t = 0
  d_hyp = 0
  call set_surface(surface, panels, first_panel, dip)
  call place_at_points(placed, surface, points, panel, t)
  if (at_ground == 1) then
    call origins_at_ground(surface, placed, u, t, d_hyp)
  else
    call origins_on_trace(surface, placed, u)
  end if
end subroutine origins
