!> A rupture's surface and its hypocenters, as the directivity models see them.
module rupdir_surface
  use rupdir_kinds, only: dp, degree
  use rupdir_gc2, only: gc2_coordinates, gc2_prepare, no_length, segment_rows, start_u
  implicit none
  private
  public :: rupture_surface, placed_hypocenters, set_surface, place_at_fractions, place_at_points
  public :: origins_on_trace, origins_at_ground

  !> Strands in order along strike, running one way, with the rupture dipping to their right.
  type :: rupture_surface
    real(dp), allocatable :: panels(:, :, :)  !< (3, 4, panel), as rupdir_closest_point takes them
    integer, allocatable :: first_panel(:)  !< of each strand, and one more
    real(dp), allocatable :: lengths(:)  !< of the panels' upper edges; 0 for one that closes a step in depth
    real(dp), allocatable :: reached(:)  !< their running sum, from reached(0) = 0
    real(dp), allocatable :: segments(:, :)  !< GC2's table
    real(dp) :: dip, ztor, zbot, u_min, u_max
  end type rupture_surface

  type :: placed_hypocenters
    real(dp), allocatable :: points(:, :), weights(:)  !< (hypocenter, 3), and their weights
    integer, allocatable :: panel(:)
    !> Each one's foot is the nearest point of its own strand's upper edge: a fraction of the way along a panel.
    integer, allocatable :: foot_panel(:)
    real(dp), allocatable :: foot_fraction(:)
  end type placed_hypocenters

contains

  pure subroutine set_surface(self, panels, first_panel, dip)
    type(rupture_surface), intent(out) :: self
    real(dp), intent(in) :: panels(:, :, :), dip
    integer, intent(in) :: first_panel(:)
    real(dp) :: vertices(2, size(panels, 3) + size(first_panel) - 1), segments(segment_rows, size(vertices, 2))
    real(dp) :: ends(2, 2), strike(2), u(2), t(2)
    integer :: first_vertex(size(first_panel)), n, j, k, n_segments, status
    logical :: discordant(size(first_panel) - 1)

    n = size(panels, 3)
    self%panels = panels
    self%first_panel = first_panel
    self%dip = dip
    allocate (self%lengths(n), self%reached(0:n))
    self%lengths(:) = sqrt((panels(1, 2, :) - panels(1, 1, :))**2 + (panels(2, 2, :) - panels(2, 1, :))**2)
    self%reached(0) = 0
    do k = 1, n
      self%reached(k) = self%reached(k - 1) + self%lengths(k)
    end do
    self%ztor = minval(min(panels(3, 1, :), panels(3, 2, :)))
    self%zbot = sum(self%lengths * (panels(3, 3, :) + panels(3, 4, :))) / (2 * self%reached(n))

    first_vertex = first_panel + [(j - 1, j=1, size(first_panel))]
    do j = 1, size(first_panel) - 1
      vertices(:, first_vertex(j)) = panels(1:2, 1, first_panel(j))
      vertices(:, first_vertex(j) + 1:first_vertex(j + 1) - 1) = panels(1:2, 2, first_panel(j):first_panel(j + 1) - 1)
    end do
    call gc2_prepare(vertices, first_vertex, segments, n_segments, discordant, ends, strike)
    self%segments = segments(:, :n_segments)
    ends = transpose(ends)
    call gc2_coordinates(self%segments, 2, ends(:, 1), ends(:, 2), u, t, status)
    self%u_min = minval(u)
    self%u_max = maxval(u)
  end subroutine set_surface

  !> Hypocenters at fractions of the strands' summed length, and of the width from the upper edge.
  pure subroutine place_at_fractions(self, surface, along, down, weights)
    type(placed_hypocenters), intent(out) :: self
    type(rupture_surface), intent(in) :: surface
    real(dp), intent(in) :: along(:), down(:), weights(:)
    real(dp) :: a, b
    integer :: h, k, last, side

    allocate (self%points(size(along), 3), self%panel(size(along)), self%foot_fraction(size(along)))
    self%weights = weights
    last = size(surface%lengths)
    k = 1
    do h = 1, size(along)
      a = along(h) * surface%reached(last)
      if (a <= surface%reached(k - 1)) k = 1
      do while (k < last .and. (surface%reached(k) < a .or. surface%lengths(k) <= 0))
        k = k + 1
      end do
      a = 1 - (surface%reached(k) - a) / surface%lengths(k)
      b = down(h)
      ! On the panel's two triangles, which is where the kernels take a panel that is not plane to be.
      side = merge(2, 4, a >= b)
      self%points(h, :) = surface%panels(:, 1, k) + max(a, b) * (surface%panels(:, side, k) - surface%panels(:, 1, k)) &
                          + min(a, b) * (surface%panels(:, 3, k) - surface%panels(:, side, k))
      self%panel(h) = k
      self%foot_fraction(h) = a
    end do
    self%foot_panel = self%panel
    if (any(down > 0)) call find_feet(self, surface)
  end subroutine place_at_fractions

  pure subroutine place_at_points(self, surface, points, panel, weights)
    type(placed_hypocenters), intent(out) :: self
    type(rupture_surface), intent(in) :: surface
    real(dp), intent(in) :: points(:, :), weights(:)
    integer, intent(in) :: panel(:)

    self%points = points
    self%panel = panel
    self%weights = weights
    allocate (self%foot_panel(size(panel)), self%foot_fraction(size(panel)))
    call find_feet(self, surface)
  end subroutine place_at_points

  !> On a plane the foot is straight up dip. On a corrugated surface it stays near, where a line up the dip of one
  !> small panel would run far along the strand.
  pure subroutine find_feet(self, surface)
    type(placed_hypocenters), intent(inout) :: self
    type(rupture_surface), intent(in) :: surface
    real(dp), dimension(size(self%panel)) :: nearest, best_panel
    integer :: j, k, first, last

    nearest = 1.0e100_dp
    best_panel = self%panel
    self%foot_fraction(:) = 0
    first = 1
    do while (first <= size(self%panel))  ! a run of hypocenters on one strand
      j = count(surface%first_panel <= self%panel(first))
      do last = first, size(self%panel) - 1
        k = self%panel(last + 1)
        if (k < surface%first_panel(j) .or. k >= surface%first_panel(j + 1)) exit
      end do
      do k = surface%first_panel(j), surface%first_panel(j + 1) - 1
        if (surface%lengths(k) <= no_length) cycle
        call approach(k, last - first + 1, self%points(first:last, 1), self%points(first:last, 2), &
                      nearest(first:last), best_panel(first:last), self%foot_fraction(first:last))
      end do
      first = last + 1
    end do
    self%foot_panel(:) = int(best_panel)

  contains

    pure subroutine approach(panel, n, x, y, squared, which, fraction)
      integer, intent(in) :: panel, n
      real(dp), intent(in) :: x(n), y(n)
      real(dp), intent(inout) :: squared(n), which(n), fraction(n)
      real(dp) :: start(2), step(2), per_step(2), f, trial, take
      integer :: h

      start = surface%panels(1:2, 1, panel)
      step = surface%panels(1:2, 2, panel) - start
      per_step = step / surface%lengths(panel)**2
      do h = 1, n
        f = min(max((x(h) - start(1)) * per_step(1) + (y(h) - start(2)) * per_step(2), 0.0_dp), 1.0_dp)
        trial = (x(h) - start(1) - f * step(1))**2 + (y(h) - start(2) - f * step(2))**2
        take = merge(1.0_dp, 0.0_dp, trial < squared(h) * (1 - 1.0e-10_dp) - 1.0e-20_dp)  ! a tie goes to the earlier
        which(h) = which(h) + take * (panel - which(h))
        fraction(h) = take * f + (1 - take) * fraction(h)
        squared(h) = min(squared(h), trial)
      end do
    end subroutine approach

  end subroutine find_feet

  pure subroutine feet(surface, placed, points)
    type(rupture_surface), intent(in) :: surface
    type(placed_hypocenters), intent(in) :: placed
    real(dp), intent(out) :: points(:, :)
    integer :: h, k

    do h = 1, size(points, 1)
      k = placed%foot_panel(h)
      points(h, :) = surface%panels(1:3, 1, k) &
                     + placed%foot_fraction(h) * (surface%panels(1:3, 2, k) - surface%panels(1:3, 1, k))
    end do
  end subroutine feet

  !> U of each hypocenter's foot. On a tangled rupture it can lie beyond the ends.
  pure subroutine origins_on_trace(surface, placed, u)
    type(rupture_surface), intent(in) :: surface
    type(placed_hypocenters), intent(in) :: placed
    real(dp), intent(out) :: u(:)
    real(dp) :: panel_u(size(surface%lengths)), foot(1, 3), t(1)
    integer :: k, segment, status

    if (size(u) == 1) then  ! an earthquake may well start where two strands meet, and only GC2 knows U there
      call feet(surface, placed, foot)
      call gc2_coordinates(surface%segments, 1, foot(:, 1), foot(:, 2), u, t, status)
      return
    end if
    segment = 1
    do k = 1, size(panel_u)
      panel_u(k) = surface%segments(start_u, min(segment, size(surface%segments, 2)))
      if (surface%lengths(k) > no_length) segment = segment + 1
    end do
    u = panel_u(placed%foot_panel) + placed%foot_fraction * surface%lengths(placed%foot_panel)
  end subroutine origins_on_trace

  !> U and T where the line up dip of each hypocenter meets the ground, and its distance down dip from the upper edge.
  pure subroutine origins_at_ground(surface, placed, u, t, d_hyp)
    type(rupture_surface), intent(in) :: surface
    type(placed_hypocenters), intent(in) :: placed
    real(dp), intent(out) :: u(:), t(:), d_hyp(:)
    real(dp) :: foot(size(u), 3), run(size(u)), path(2, 0:size(surface%lengths)), chord(size(u), 2), middle
    integer :: h, k, status

    call feet(surface, placed, foot)
    d_hyp = max(placed%points(:, 3) - foot(:, 3), 0.0_dp) * (1 / sin(surface%dip * degree))
    run = foot(:, 3) * tan((90 - surface%dip) * degree)
    if (all(run <= 0)) then
      call origins_on_trace(surface, placed, u)
      t = 0
      return
    end if

    ! The strike over a length like the run, so that a small kink in the trace does not swing the origin aside.
    path(:, 0) = 0  ! summed steps, so that the gaps between strands do not count
    do k = 1, size(surface%lengths)
      path(:, k) = path(:, k - 1) + surface%panels(1:2, 2, k) - surface%panels(1:2, 1, k)
    end do
    do h = 1, size(u)
      k = placed%foot_panel(h)
      middle = surface%reached(k - 1) + placed%foot_fraction(h) * surface%lengths(k)
      chord(h, :) = on_path(k, middle + run(h) / 2) - on_path(k, middle - run(h) / 2)
    end do
    run = run / max(sqrt(chord(:, 1)**2 + chord(:, 2)**2), no_length)
    foot(:, 1) = foot(:, 1) - run * chord(:, 2)
    foot(:, 2) = foot(:, 2) + run * chord(:, 1)
    call gc2_coordinates(surface%segments, size(u), foot(:, 1), foot(:, 2), u, t, status)

  contains

    pure function on_path(near, distance) result(point)
      integer, intent(in) :: near
      real(dp), intent(in) :: distance
      real(dp) :: point(2), fraction
      integer :: j

      j = near
      do while (j > 1 .and. distance < surface%reached(j - 1))
        j = j - 1
      end do
      do while (j < size(surface%lengths) .and. distance > surface%reached(j))
        j = j + 1
      end do
      fraction = min(max((distance - surface%reached(j - 1)) / max(surface%lengths(j), no_length), 0.0_dp), 1.0_dp)
      point = path(:, j - 1) + fraction * (path(:, j) - path(:, j - 1))
    end function on_path

  end subroutine origins_at_ground

end module rupdir_surface
