!> Distances to ruptures that are blocks of a fault's cells, measured as HAZ measures them.
!>
!> The site is the origin. nodes(i, j, :) is x, y and depth of the corner below row i and after column j. A block is
!> (top, bottom, first, last) in those indices.
module rupdir_cell_blocks
  use rupdir_kinds, only: dp
  implicit none
  private
  public :: measure_blocks

contains

  !> R_rup and R_JB to the cells' edges, and GC2 of each block's top edge, with U from its start.
  !> It is quickest if blocks of the same columns follow one another.
  pure subroutine measure_blocks(nodes, blocks, r_rup, r_jb, u, t)
    real(dp), intent(in) :: nodes(0:, 0:, :)
    integer, intent(in) :: blocks(:, :)
    real(dp), intent(out) :: r_rup(:), r_jb(:), u(:), t(:)
    real(dp), allocatable :: cells(:, :, :), sums(:, :, :)
    real(dp) :: by_row(ubound(nodes, 1), 2), total(4)
    integer :: columns(2), b, j

    allocate (cells(ubound(nodes, 1), 2, ubound(nodes, 2)), sums(4, 0:ubound(nodes, 1), 0:ubound(nodes, 2)))
    call measure_cells(nodes, cells)
    call running_gc2_sums(nodes, sums)
    columns = -1
    do b = 1, size(blocks, 2)
      associate (top => blocks(1, b), bottom => blocks(2, b), first => blocks(3, b), last => blocks(4, b))
        if (any(columns /= [first, last])) then
          columns = [first, last]
          by_row = cells(:, :, last)
          do j = first + 1, last - 1
            by_row = min(by_row, cells(:, :, j))
          end do
        end if
        r_rup(b) = sqrt(minval(by_row(top + 1:bottom, 1)))
        r_jb(b) = sqrt(minval(by_row(top + 1:bottom, 2)))
        total = sums(:, top, last) - sums(:, top, first)
        u(b) = total(2) / total(1) - sums(4, top, first)
        t(b) = total(3) / total(1)
      end associate
    end do
  end subroutine measure_blocks

  !> The squares of R_rup and R_JB to each cell.
  pure subroutine measure_cells(nodes, cells)
    real(dp), intent(in) :: nodes(0:, 0:, :)
    real(dp), intent(out) :: cells(:, :, :)
    real(dp) :: corners(3, 5), turns(4)
    integer :: i, j, k

    do j = 1, size(cells, 3)
      do i = 1, size(cells, 1)
        do k = 1, 3
          corners(k, :) = [nodes(i - 1, j - 1, k), nodes(i - 1, j, k), nodes(i, j, k), nodes(i, j - 1, k), &
                           nodes(i - 1, j - 1, k)]
        end do
        cells(i, :, j) = huge(1.0_dp)
        do k = 1, 4
          cells(i, 1, j) = min(cells(i, 1, j), squared_gap(corners(:, k), corners(:, k + 1), 1.0_dp))
          cells(i, 2, j) = min(cells(i, 2, j), squared_gap(corners(:, k), corners(:, k + 1), 0.0_dp))
          turns(k) = corners(1, k) * corners(2, k + 1) - corners(2, k) * corners(1, k + 1)
        end do
        if (all(turns > 0) .or. all(turns < 0)) cells(i, 2, j) = 0
      end do
    end do
  end subroutine measure_cells

  !> From the origin to the edge between a and b, with the depths scaled.
  pure real(dp) function squared_gap(a, b, depth_scale)
    real(dp), intent(in) :: a(3), b(3), depth_scale
    real(dp) :: start(3), step(3)

    start = [a(1), a(2), a(3) * depth_scale]
    step = [b(1), b(2), b(3) * depth_scale] - start
    squared_gap = sum((start + step * min(max(-sum(start * step) / max(sum(step**2), 1.0e-30_dp), 0.0_dp), 1.0_dp))**2)
  end function squared_gap

  !> Along each row of nodes: the sums of w, w (u + s) and w t (Spudich and Chiou, 2015), and the length s so far.
  pure subroutine running_gc2_sums(nodes, sums)
    real(dp), intent(in) :: nodes(0:, 0:, :)
    real(dp), intent(out) :: sums(:, 0:, 0:)
    ! km. It bounds w on the trace, so that the difference of two sums keeps its digits.
    real(dp), parameter :: least_t = 1.0e-5_dp
    real(dp) :: step(2), length, u, t, off, w
    integer :: i, j

    sums(:, :, 0) = 0
    do j = 1, ubound(nodes, 2)
      do i = 0, ubound(nodes, 1)
        step = nodes(i, j, 1:2) - nodes(i, j - 1, 1:2)
        length = max(sqrt(sum(step**2)), 1.0e-12_dp)
        u = -(nodes(i, j - 1, 1) * step(1) + nodes(i, j - 1, 2) * step(2)) / length
        t = (nodes(i, j - 1, 2) * step(1) - nodes(i, j - 1, 1) * step(2)) / length
        off = max(abs(t), least_t)
        w = atan2(length * off, off**2 + u * (u - length)) / off
        sums(:, i, j) = sums(:, i, j - 1) + [w, w * (u + sums(4, i, j - 1)), w * t, length]
      end do
    end do
  end subroutine running_gc2_sums

end module rupdir_cell_blocks
