!> A sweep that several threads make together.
!>
!> Sites beyond a model's reach cost next to nothing, so equal shares would leave threads idle. Each thread sets the
!> model up once, and then takes the next share of sites until none is left.
module rupdir_shared_sweep
  use, intrinsic :: iso_c_binding, only: c_int
  use rupdir_kinds, only: dp, status_ok
  use rupdir_sweep, only: directivity_model, sweep
  implicit none
  private
  public :: shared_sweep

  interface
    integer(c_int) function next_share(taken) bind(c, name="rupdir_next_share")
      import :: c_int
      implicit none
      integer(c_int), intent(inout) :: taken
    end function next_share
  end interface

contains

  !> Share k is the sites cuts(k) + 1 to cuts(k + 1). taken counts the shares that the threads have begun.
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
      k = next_share(taken)
      if (k >= size(cuts)) exit
      i = cuts(k) + 1
      call sweep(model, periods, cuts(k + 1) - cuts(k), x(i), y(i), f_d(1, i), phi_reduction(1, i), &
                 phi_hypocenter(1, i), status)
    end do
  end subroutine shared_sweep

end module rupdir_shared_sweep
