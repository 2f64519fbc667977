!> The pieces of faults that many ruptures share, and the work that depends on a piece and a site alone.
!>
!> A piece is a strip between an upper and a lower edge. Piece p is vertices(:, first(p):first(p + 1) - 1). A vertex
!> is a point of the upper edge and its depth, then the point down dip of it and its depth. A point is the
!> ellipsoid's unit normal, or (x, y, 0) in km.
module rupdir_pieces
  use rupdir_kinds, only: dp, block_size
  use rupdir_closest_point, only: least_distance
  use rupdir_gc2, only: gc2_sums, segment_rows, tabulate_strand
  use rupdir_projection, only: map_frame, frame_about, project
  implicit none
  private
  public :: edges_on_map, panels_between, piece_on_map, measure_piece

  integer, parameter, public :: vertex_rows = 8
  !> What measure_piece finds: the two distances, and the piece's share of the three sums of GC2, with U from its start.
  integer, parameter, public :: to_rupture = 1, to_projection = 2, weight = 3, weighted_u = 4, weighted_t = 5
  integer, parameter, public :: n_measures = 5

contains

  !> edges(:, 1, i) and edges(:, 2, i) are (x, y, depth) of vertex i on the upper and the lower edge.
  pure subroutine edges_on_map(frame, n, vertices, edges)
    type(map_frame), intent(in) :: frame
    integer, intent(in) :: n
    real(dp), intent(in) :: vertices(4, 2 * n)
    real(dp), intent(out) :: edges(3, 2 * n)
    real(dp) :: work(2 * n, 5)
    integer :: i

    do i = 1, 2 * n
      work(i, :3) = vertices(:3, i)
    end do
    call project(frame, 2 * n, work(:, :3), work(:, 4), work(:, 5))
    do i = 1, 2 * n
      edges(:2, i) = work(i, 4:)
      edges(3, i) = vertices(4, i)
    end do
  end subroutine edges_on_map

  pure subroutine panels_between(n, edges, panels)
    integer, intent(in) :: n
    real(dp), intent(in) :: edges(3, 2, n)
    real(dp), intent(out) :: panels(3, 4, n - 1)
    integer :: i

    do i = 1, n - 1
      panels(:, 1, i) = edges(:, 1, i)
      panels(:, 2, i) = edges(:, 1, i + 1)
      panels(:, 3, i) = edges(:, 2, i + 1)
      panels(:, 4, i) = edges(:, 2, i)
    end do
  end subroutine panels_between

  !> A piece on a map about its own start, from which distances are true however far the site.
  pure subroutine piece_on_map(geographic, vertices, frame, edges)
    logical, intent(in) :: geographic
    real(dp), intent(in), contiguous :: vertices(:, :)
    type(map_frame), intent(out) :: frame
    real(dp), intent(out) :: edges(3, 2, size(vertices, 2))

    frame = frame_about(geographic, vertices(1:3, 1))
    call edges_on_map(frame, size(vertices, 2), vertices, edges)
  end subroutine piece_on_map

  !> For up to block_size sites.
  pure subroutine measure_piece(geographic, vertices, n, sites, measures, length)
    logical, intent(in) :: geographic
    real(dp), intent(in), contiguous :: vertices(:, :)
    integer, intent(in) :: n
    real(dp), intent(in) :: sites(n, 3)
    real(dp), intent(out) :: measures(n, n_measures), length
    real(dp) :: edges(3, 2, size(vertices, 2)), panels(3, 4, size(vertices, 2) - 1)
    real(dp) :: segments(segment_rows, size(panels, 3)), x(n), y(n), unused(block_size, 2)
    integer :: n_segments
    type(map_frame) :: frame

    call piece_on_map(geographic, vertices, frame, edges)
    call project(frame, n, sites, x, y)
    call panels_between(size(edges, 3), edges, panels)
    call least_distance(panels, 1.0_dp, n, x, y, measures(:, to_rupture))
    call least_distance(panels, 0.0_dp, n, x, y, measures(:, to_projection))

    length = 0
    n_segments = 0
    call tabulate_strand(edges(1:2, 1, :), length, segments, n_segments)
    call gc2_sums(segments(:, :n_segments), n, x, y, measures(:, weight), measures(:, weighted_u), &
                  measures(:, weighted_t), unused(:, 1), unused(:, 2))
  end subroutine measure_piece

end module rupdir_pieces
