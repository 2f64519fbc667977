!> Work that several threads do together. Each takes the next share until none is left, and none waits for another.
module rupdir_work_sharing
  use, intrinsic :: iso_c_binding, only: c_int
  use rupdir_kinds, only: dp, status_ok
  use rupdir_bea24_centering, only: racetrack_arms
  use rupdir_bea24_table, only: centering_table, allocate_table, fill_batch, batch_bounds, cell_size, most_cells
  use rupdir_sweep, only: directivity_model, sweep
  implicit none
  private
  public :: shared_sweep, shared_table

  interface
    integer(c_int) function count_up(counter) bind(c, name="rupdir_count_up")
      import :: c_int
      implicit none
      integer(c_int), intent(inout) :: counter
    end function count_up

    integer(c_int) function count_of(counter) bind(c, name="rupdir_count_of")
      import :: c_int
      implicit none
      integer(c_int), intent(inout) :: counter
    end function count_of
  end interface

contains

  !> Share k is the sites cuts(k) + 1 to cuts(k + 1). taken counts the shares that the threads have begun.
  !> Sites beyond a model's reach cost next to nothing, so equal shares would leave threads idle.
  subroutine shared_sweep(model, periods, cuts, taken, n, x, y, f_d, phi_reduction, phi_hypocenter, status)
    class(directivity_model), intent(in) :: model
    real(dp), intent(in) :: periods(:)
    integer, intent(in) :: cuts(:), n
    integer(c_int), intent(inout) :: taken
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(inout), dimension(size(periods), n) :: f_d, phi_reduction, phi_hypocenter
    integer, intent(out) :: status
    integer :: k, i

    status = status_ok
    do while (status == status_ok)
      k = count_up(taken)
      if (k >= size(cuts)) exit
      i = cuts(k) + 1
      call sweep(model, periods, cuts(k + 1) - cuts(k), x(i), y(i), f_d(1, i), phi_reduction(1, i), &
                 phi_hypocenter(1, i), status)
    end do
  end subroutine shared_sweep

  !> Build this thread's own copy of Bea24's table, leaving its batches in the pool and taking the others' from it.
  subroutine shared_table(table, arms, max_radius, pool, counters)
    type(centering_table), intent(out) :: table
    type(racetrack_arms), intent(in) :: arms
    real(dp), intent(in) :: max_radius
    real(dp), intent(inout) :: pool(arms%n_hypocenters * cell_size, most_cells)
    integer(c_int), intent(inout) :: counters(0:most_cells)  !< batches begun; then for each, 1 once it is in the pool
    logical :: mine(most_cells)
    integer :: k, first, last

    call allocate_table(table, arms, max_radius)
    mine = .false.
    do
      k = count_up(counters(0))
      if (k > table%n_batches) exit
      call fill_batch(table, arms, k)
      call batch_bounds(table, k, first, last)
      pool(:size(table%cells, 1), first:last) = table%cells(:, first:last)
      mine(k) = count_up(counters(k)) > 0
    end do
    do k = 1, table%n_batches
      if (mine(k)) cycle
      if (count_of(counters(k)) > 0) then
        call batch_bounds(table, k, first, last)
        table%cells(:, first:last) = pool(:size(table%cells, 1), first:last)
      else
        call fill_batch(table, arms, k)
      end if
    end do
  end subroutine shared_table

end module rupdir_work_sharing
