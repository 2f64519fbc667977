!> Any of the models, set up from a rupture's surface and hypocenters.
module rupdir_any_model
  use rupdir_kinds, only: dp, degree
  use rupdir_bea20, only: bea20_model, set_bea20, style_of
  use rupdir_bea24, only: bea24_model, set_bea24, centering_matlab
  use rupdir_sc08, only: sc08_model, set_sc08
  use rupdir_surface, only: rupture_surface, placed_hypocenters, origins_at_ground, origins_on_trace
  use rupdir_sweep, only: directivity_model
  implicit none
  private
  public :: set_any_model

  integer, parameter :: bea24 = 1, bea20 = 2  !< `kernel` of each Model in Python; 3 is SC08

contains

  !> Not pure, only because Fortran 2008 lets no pure procedure return a value of a type chosen at run time.
  subroutine set_any_model(model, kernel, variant, magnitude, rake, surface, placed)
    class(directivity_model), intent(out), allocatable :: model
    integer, intent(in) :: kernel, variant
    real(dp), intent(in) :: magnitude, rake
    type(rupture_surface), intent(in) :: surface
    type(placed_hypocenters), intent(in) :: placed
    real(dp), dimension(size(placed%weights)) :: u, t, d_hyp

    select case (kernel)
    case (bea24)
      allocate (bea24_model :: model)
    case (bea20)
      allocate (bea20_model :: model)
    case default
      allocate (sc08_model :: model)
    end select

    select type (model)
    type is (bea24_model)
      call origins_on_trace(surface, placed, u)
      u = min(max(u, surface%u_min), surface%u_max)
      call set_bea24(model, variant, centering_matlab, magnitude, rake, surface%ztor, surface%u_min, surface%u_max, &
                     u, placed%weights, 0)
      model%segments = surface%segments
    type is (bea20_model)
      call origins_at_ground(surface, placed, u, t, d_hyp)
      u = min(max(u, surface%u_min), surface%u_max)
      call set_bea20(model, style_of(rake), magnitude, rake, surface%dip, &
                     surface%zbot * tan((90 - surface%dip) * degree), surface%zbot, surface%u_min, surface%u_max, &
                     u, t, d_hyp, placed%weights)
      model%segments = surface%segments
    type is (sc08_model)
      call set_sc08(model, variant, magnitude, rake, surface%panels, transpose(placed%points), placed%panel, &
                    placed%weights)
    end select
  end subroutine set_any_model

end module rupdir_any_model
