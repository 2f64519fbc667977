! Flat-array entry points for f2py: sets of ruptures. rupdir_pieces and rupdir_chains describe the arrays.

subroutine chain_ruptures(geographic, n_vertices, vertices, n_pieces, dips, first_vertex, n_joints, joints, &
                          first_joint, n_members, members, n_bounds, first_member, links, link_u, first_link, summary)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_chains, only: chain => chain_ruptures
  implicit none
  integer, intent(in) :: geographic, n_vertices, n_pieces, n_joints, n_members, n_bounds
  real(c_double), intent(in) :: vertices(8, n_vertices), dips(n_pieces)
  integer, intent(in) :: first_vertex(n_pieces + 1), joints(3, n_joints), first_joint(2 * n_pieces + 1)
  integer, intent(in) :: members(n_members), first_member(n_bounds)
  integer, intent(out) :: links(2 * n_members), first_link(n_bounds)
  real(c_double), intent(out) :: link_u(2 * n_members), summary(11, n_bounds - 1)

  call chain(geographic == 1, vertices, first_vertex, dips, joints, first_joint, members, first_member, links, link_u, &
             first_link, summary)
end subroutine chain_ruptures

! R_rup, R_JB, R_x and R_y0 for up to 512 sites, and R_rup of each piece. Where every site is beyond `limit`, R_x and
! R_y0 are left at 0.
subroutine distances_to_ruptures(geographic, n_vertices, vertices, n_vertex_bounds, first_vertex, n_links, links, &
                                 link_u, n_bounds, first_link, summary, n_members, members, first_member, n, sites, &
                                 limit, distances, to_pieces)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_chains, only: u_max, u_min
  use rupdir_pieces, only: measure_piece, n_measures, to_rupture
  use rupdir_rupture_set, only: gc2_of_links, least_distances
  implicit none
  integer, intent(in) :: geographic, n_vertices, n_vertex_bounds, n_links, n_bounds, n_members, n
  real(c_double), intent(in) :: vertices(8, n_vertices), link_u(n_links), summary(11, n_bounds - 1), sites(n, 3), limit
  integer, intent(in) :: first_vertex(n_vertex_bounds), links(n_links), first_link(n_bounds)
  integer, intent(in) :: members(n_members), first_member(n_bounds)
  real(c_double), intent(out) :: distances(n_bounds - 1, n, 4), to_pieces(n_vertex_bounds - 1, n)
  real(c_double) :: measures(n, n_measures, n_vertex_bounds - 1), lengths(n_vertex_bounds - 1), own(n, 5)
  integer :: p, r, first, last

  do p = 1, size(lengths)
    call measure_piece(geographic == 1, vertices(:, first_vertex(p):first_vertex(p + 1) - 1), n, sites, &
                       measures(:, :, p), lengths(p))
    to_pieces(p, :) = measures(:, to_rupture, p)
  end do
  do r = 1, n_bounds - 1
    call least_distances(n, size(lengths), measures, members(first_member(r):first_member(r + 1) - 1), own(:, :2))
    own(:, 3:4) = 0
    if (any(own(:, 1) <= limit)) then
      first = first_link(r)
      last = first_link(r + 1) - 1
      call gc2_of_links(n, size(lengths), measures, lengths, links(first:last), link_u(first:last), own(:, 5), &
                        own(:, 4), own(:, 3))
      own(:, 4) = max(own(:, 4) - summary(u_max, r), summary(u_min, r) - own(:, 4), 0.0_c_double)
    end if
    distances(r, :, :) = own(:, :4)
  end do
end subroutine distances_to_ruptures

! One rupture's panels, on the map about its center.
subroutine lay_out(geographic, n_vertices, vertices, n_vertex_bounds, first_vertex, n_links, links, center, room, &
                   panels, first_panel)
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_projection, only: frame_at
  use rupdir_rupture_set, only: lay_out_links => lay_out
  implicit none
  integer, intent(in) :: geographic, n_vertices, n_vertex_bounds, n_links, room
  real(c_double), intent(in) :: vertices(8, n_vertices), center(2)
  integer, intent(in) :: first_vertex(n_vertex_bounds), links(n_links)
  real(c_double), intent(out) :: panels(3, 4, room)
  integer, intent(out) :: first_panel(n_links)
  real(c_double), allocatable :: laid(:, :, :)
  integer, allocatable :: bounds(:)

  call lay_out_links(frame_at(geographic == 1, center(1), center(2)), vertices, first_vertex, links, laid, bounds)
  panels(:, :, :size(laid, 3)) = laid
  first_panel = 0
  first_panel(:size(bounds)) = bounds
end subroutine lay_out
