!> Any of the models, set up from a rupture's surface and hypocenters.
module rupdir_any_model
  use rupdir_kinds, only: dp, degree
  use rupdir_bea20, only: bea20_model, set_bea20, style_of
  use rupdir_bea24, only: bea24_model, set_bea24, centering_matlab
  use rupdir_bs13, only: bs13_model, set_bs13
  use rupdir_cy14_term, only: cy14_model, set_cy14
  use rupdir_sc08, only: sc08_model, set_sc08
  use rupdir_ssga97, only: ssga97_model, set_ssga97
  use rupdir_surface, only: rupture_surface, placed_hypocenters, origins_at_ground, origins_on_trace
  use rupdir_sweep, only: directivity_model
  implicit none
  private
  public :: set_any_model, works_in_gc2

  integer, parameter :: bea24 = 1, bea20 = 2, sc08 = 3, bs13 = 4, ssga97 = 5  !< `kernel` of each Model; 6 is CY14

contains

  !> The others take sites on the map, and their reach is in R_rup.
  pure logical function works_in_gc2(kernel)
    integer, intent(in) :: kernel

    works_in_gc2 = kernel <= bea20
  end function works_in_gc2

  !> A model whose term does not separate from the period is set up for `period` alone; the others ignore it. (x, y)
  !> are the sites to come, on the map.
  !> Not pure, only because Fortran 2008 lets no pure procedure return a value of a type chosen at run time.
  subroutine set_any_model(model, kernel, variant, magnitude, rake, surface, placed, period, x, y)
    class(directivity_model), intent(out), allocatable :: model
    integer, intent(in) :: kernel, variant
    real(dp), intent(in) :: magnitude, rake, period
    real(dp), intent(in), contiguous :: x(:), y(:)
    type(rupture_surface), intent(in) :: surface
    type(placed_hypocenters), intent(in) :: placed
    real(dp), dimension(size(placed%weights)) :: u, t, d_hyp

    select case (kernel)
    case (bea24)
      allocate (bea24_model :: model)
    case (bea20)
      allocate (bea20_model :: model)
    case (sc08)
      allocate (sc08_model :: model)
    case (bs13)
      allocate (bs13_model :: model)
    case (ssga97)
      allocate (ssga97_model :: model)
    case default
      allocate (cy14_model :: model)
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
    type is (bs13_model)
      call set_bs13(model, variant, magnitude, rake, period, surface, placed)
    type is (ssga97_model)
      call set_ssga97(model, variant, magnitude, rake, period, surface, placed)
    type is (cy14_model)
      call set_cy14(model, variant, magnitude, rake, surface, placed, x, y)
    end select
  end subroutine set_any_model

end module rupdir_any_model
