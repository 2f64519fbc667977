!> What the models share whose sites are points (x, y) on the map, at the ground, and whose reach is in R_rup.
module rupdir_map_model
  use rupdir_kinds, only: dp
  use rupdir_closest_point, only: closest_point
  use rupdir_sweep, only: directivity_model
  implicit none
  private
  public :: map_model, distance_to, box_margin, clip

  type, abstract, extends(directivity_model) :: map_model
    real(dp), allocatable :: panels(:, :, :)  !< (3, 4, panel), as rupdir_closest_point takes them
    real(dp) :: reach  !< km
  contains
    procedure :: margin => map_margin
    procedure(parts_interface), deferred :: parts
  end type map_model

  abstract interface
    !> The intermediate values for one hypocenter, in the order of `part_names` of the Model in Python.
    pure subroutine parts_interface(self, n, x, y, parts)
      import :: map_model, dp
      implicit none
      class(map_model), intent(in) :: self
      integer, intent(in) :: n
      real(dp), intent(in) :: x(n), y(n)
      real(dp), intent(out) :: parts(:, :)  !< (site, part)
    end subroutine parts_interface
  end interface

contains

  pure subroutine map_margin(self, n, x, y, margin)
    class(map_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: margin(n)

    call box_margin(self%panels, self%reach, n, x, y, margin)
  end subroutine map_margin

  !> Negative beyond the reach of the box around the panels, which is never farther than they are.
  pure subroutine box_margin(panels, reach, n, x, y, margin)
    real(dp), intent(in) :: panels(:, :, :), reach
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: margin(n)
    real(dp) :: west, east, south, north

    west = minval(panels(1, :, :))
    east = maxval(panels(1, :, :))
    south = minval(panels(2, :, :))
    north = maxval(panels(2, :, :))
    margin = (reach + 1.0e-6_dp)**2 - max(west - x, x - east, 0.0_dp)**2 - max(south - y, y - north, 0.0_dp)**2
  end subroutine box_margin

  !> R_rup
  pure subroutine distance_to(panels, n, x, y, distance)
    real(dp), intent(in) :: panels(:, :, :)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: distance(n)
    real(dp) :: sites(n, 3), closest(n, 3)
    integer :: panel(n), k

    sites(:, 1) = x
    sites(:, 2) = y
    sites(:, 3) = 0
    call closest_point(panels, [(k, k=1, size(panels, 3))], n, sites, distance, closest, panel)
  end subroutine distance_to

  elemental real(dp) function clip(x)
    real(dp), intent(in) :: x

    clip = min(max(x, 0.0_dp), 1.0_dp)
  end function clip

end module rupdir_map_model
