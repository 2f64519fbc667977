!> The geometry of Somerville et al. (1997), which Bayless and Somerville (2013) kept. See docs/somerville.md.
!>
!> Both were made for a plane. Any other rupture is taken as one in the GC2 coordinates of its upper edge, with its
!> mean dip and depths.
module rupdir_somerville_plane
  use rupdir_kinds, only: dp, degree
  use rupdir_gc2, only: gc2_coordinates
  use rupdir_map_model, only: map_model, distance_to
  use rupdir_pairs, only: differences
  use rupdir_surface, only: rupture_surface, placed_hypocenters, origins_on_trace
  implicit none
  private
  public :: plane_model, set_plane, locate, along_strike, down_dip

  integer, parameter, public :: average = 1, fault_normal = 2, fault_parallel = 3

  type, abstract, extends(map_model) :: plane_model
    integer :: component
    real(dp), allocatable :: trace(:, :)  !< GC2's table
    real(dp) :: u_min, u_max, length, width, top, sin_dip, cos_dip
    real(dp), allocatable :: u_h(:), w_h(:), t_h(:)  !< each hypocenter along strike, down dip, and across on the map
  end type plane_model

contains

  pure subroutine set_plane(self, component, surface, placed)
    class(plane_model), intent(inout) :: self
    integer, intent(in) :: component
    type(rupture_surface), intent(in) :: surface
    type(placed_hypocenters), intent(in) :: placed
    real(dp), dimension(size(surface%lengths)) :: top, height, area

    self%component = component
    self%panels = surface%panels
    self%trace = surface%segments
    self%weights = placed%weights
    self%u_min = surface%u_min
    self%u_max = surface%u_max
    self%length = max(surface%u_max - surface%u_min, 1.0e-6_dp)
    self%sin_dip = sin(surface%dip * degree)
    self%cos_dip = sin((90 - surface%dip) * degree)
    top = (surface%panels(3, 1, :) + surface%panels(3, 2, :)) / 2
    height = (surface%panels(3, 3, :) + surface%panels(3, 4, :)) / 2 - top
    area = surface%lengths * height
    self%top = sum(area * top) / sum(area)
    self%width = sum(area * height) / sum(area) / self%sin_dip
    allocate (self%u_h(size(placed%weights)))
    call origins_on_trace(surface, placed, self%u_h)
    self%u_h = min(max(self%u_h, self%u_min), self%u_max)
    self%w_h = min(max((placed%points(:, 3) - self%top) * (1 / self%sin_dip), 0.0_dp), self%width)
    self%t_h = self%w_h * self%cos_dip
  end subroutine set_plane

  pure subroutine locate(self, n, x, y, u, t, r_rup)
    class(plane_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: u(n), t(n), r_rup(n)
    integer :: status

    call gc2_coordinates(self%trace, n, x, y, u, t, status)
    call distance_to(self%panels, n, x, y, r_rup)
  end subroutine locate

  !> For each pair of a hypocenter and a site: s, the length that breaks toward the site, and cos^2 theta.
  pure subroutine along_strike(self, n, u, t, s, cos2_theta)
    class(plane_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: u(n), t(n)
    real(dp), intent(out), dimension(size(self%weights) * n) :: s, cos2_theta

    call differences(n, t, size(self%t_h), self%t_h, cos2_theta)
    call travel(n, u, self%u_min, self%u_max, self%u_h, s, cos2_theta)
  end subroutine along_strike

  !> The same down dip: d and cos^2 phi.
  pure subroutine down_dip(self, n, t, d, cos2_phi)
    class(plane_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: t(n)
    real(dp), intent(out), dimension(size(self%weights) * n) :: d, cos2_phi

    call differences(n, t * self%sin_dip + self%top * self%cos_dip, size(self%w_h), 0 * self%w_h, cos2_phi)
    call travel(n, t * self%cos_dip - self%top * self%sin_dip, 0.0_dp, self%width, self%w_h, d, cos2_phi)
  end subroutine down_dip

  !> Along an axis on which the rupture runs from low to high. cos2 comes in as the offset square to that axis.
  pure subroutine travel(n, sites, low, high, hypocenters, length, cos2)
    integer, intent(in) :: n
    real(dp), intent(in) :: sites(n), low, high
    real(dp), intent(in), contiguous :: hypocenters(:)
    real(dp), intent(out) :: length(size(hypocenters) * n)
    real(dp), intent(inout) :: cos2(size(length))
    real(dp), parameter :: least = 1.0e-7_dp  ! km; so that round-off cannot turn the angle of 0 at the epicenter

    call differences(n, sites, size(hypocenters), hypocenters, length)
    length = max(length**2, least**2)
    cos2 = length / (length + cos2**2)
    call differences(n, min(max(sites, low), high), size(hypocenters), hypocenters, length)
    length = abs(length)
  end subroutine travel

end module rupdir_somerville_plane
