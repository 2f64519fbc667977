!> Many ruptures that are chains of shared pieces: their distances from sites, and each one's surface.
module rupdir_rupture_set
  use rupdir_kinds, only: dp
  use rupdir_pieces, only: edges_on_map, panels_between, n_measures, vertex_rows, weight, weighted_t, weighted_u
  use rupdir_projection, only: map_frame
  implicit none
  private
  public :: least_distances, gc2_of_links, lay_out

  real(dp), parameter :: join_within = 0.2_dp  !< km; upper edges that are this near were meant to meet

contains

  !> R_rup and then R_JB of one rupture from n sites. They are the first two measures, so one loop takes both.
  pure subroutine least_distances(n, n_pieces, measures, members, distances)
    integer, intent(in) :: n, n_pieces, members(:)
    real(dp), intent(in) :: measures(n * n_measures, n_pieces)
    real(dp), intent(out) :: distances(2 * n)
    integer :: k

    distances = 1.0e100_dp
    do k = 1, size(members)
      distances = min(distances, measures(:2 * n, members(k)))
    end do
  end subroutine least_distances

  !> G4 for one rupture, from its pieces' own sums. A piece that runs backward has U and T the other way.
  pure subroutine gc2_of_links(n, n_pieces, measures, lengths, links, link_u, total, u, t)
    integer, intent(in) :: n, n_pieces, links(:)
    real(dp), intent(in) :: measures(n, n_measures, n_pieces), lengths(n_pieces), link_u(:)
    real(dp), intent(out) :: total(n), u(n), t(n)
    real(dp) :: sense, offset
    integer :: k, p

    total = 0
    u = 0
    t = 0
    do k = 1, size(links)
      if (links(k) == 0) cycle
      p = abs(links(k))
      sense = sign(1, links(k))
      offset = link_u(k) + merge(lengths(p), 0.0_dp, links(k) < 0)
      total = total + measures(:, weight, p)
      u = u + offset * measures(:, weight, p) + sense * measures(:, weighted_u, p)
      t = t + sense * measures(:, weighted_t, p)
    end do
    u = u / total
    t = t / total
  end subroutine gc2_of_links

  !> One rupture's panels on a map. Where the depths or dips of two links differ, a panel closes the step.
  pure subroutine lay_out(frame, vertices, first_vertex, links, panels, first_panel)
    type(map_frame), intent(in) :: frame
    real(dp), intent(in), contiguous :: vertices(:, :)
    integer, intent(in) :: first_vertex(:), links(:)
    real(dp), intent(out), allocatable :: panels(:, :, :)
    integer, intent(out), allocatable :: first_panel(:)
    real(dp), allocatable :: own(:, :), edges(:, :, :)
    real(dp) :: miss(2)
    integer :: start(size(links) + 1), i, j, k, kept

    start(1) = 1
    do k = 1, size(links)
      start(k + 1) = start(k)
      if (links(k) /= 0) start(k + 1) = start(k) + first_vertex(abs(links(k)) + 1) - first_vertex(abs(links(k)))
    end do
    allocate (own(vertex_rows, start(size(start)) - 1), edges(3, 2, start(size(start)) - 1))
    do k = 1, size(links)
      do i = 0, start(k + 1) - start(k) - 1
        j = merge(first_vertex(abs(links(k))) + i, first_vertex(abs(links(k)) + 1) - 1 - i, links(k) > 0)
        own(:vertex_rows, start(k) + i) = vertices(:vertex_rows, j)
      end do
    end do
    call edges_on_map(frame, size(own, 2), own, edges)

    allocate (first_panel(count(links == 0) + 1))
    first_panel(1) = 1
    j = 1
    kept = 0
    do k = 1, size(links)
      if (links(k) == 0) then
        first_panel(j + 1) = kept - j + 1
        j = j + 1
      end if
      do i = start(k), start(k + 1) - 1
        if (i == start(k) .and. kept > first_panel(j) + j - 2) then
          miss = edges(1:2, 1, kept) - edges(1:2, 1, i)
          if (miss(1)**2 + miss(2)**2 < join_within**2) then
            edges(1:2, 1, i) = edges(1:2, 1, kept)
            edges(1:2, 2, i) = edges(1:2, 2, i) + miss
          end if
          if (sum(abs(edges(1:3, 1:2, i) - edges(1:3, 1:2, kept))) < 1.0e-6_dp) cycle
        end if
        kept = kept + 1
        edges(1:3, 1:2, kept) = edges(1:3, 1:2, i)
      end do
    end do
    allocate (panels(3, 4, first_panel(j) - 1))
    do k = 1, j - 1
      call panels_between(first_panel(k + 1) - first_panel(k) + 1, edges(:, :, first_panel(k) + k - 1:), &
                          panels(:, :, first_panel(k):))
    end do
  end subroutine lay_out

end module rupdir_rupture_set
