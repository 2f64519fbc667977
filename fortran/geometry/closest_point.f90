!> The point of a rupture surface that is closest to each of many points.
!>
!> The surface is a set of panels. A panel has four corners (x, y, depth): the start and the end of its upper edge,
!> then the end and the start of its lower edge. It is taken as two triangles, so it need not be plane, and it may
!> be collapsed to a line, as a vertical panel is when seen from above.
module rupdir_closest_point
  use rupdir_kinds, only: dp
  implicit none
  private
  public :: closest_point, least_distance

  real(dp), parameter :: tie = 1.0e-10_dp  !< km; of two panels this nearly as close, the earlier is kept

contains

  !> For n points, the distance to the panels, the closest point, and the number of the panel that holds it.
  !> Panels are tried in the given order.
  pure subroutine closest_point(panels, order, n, points, distance, closest, panel)
    real(dp), intent(in) :: panels(:, :, :)  !< (3, 4, panel)
    integer, intent(in) :: order(:), n
    real(dp), intent(in) :: points(n, 3)
    real(dp), intent(out) :: distance(n), closest(n, 3)
    integer, intent(out) :: panel(n)
    real(dp) :: trial(n, 3), trial_distance(n), take
    integer :: i, k

    call approach_panel(panels(:, :, order(1)), n, points, distance, closest)
    panel = order(1)
    do k = 2, size(order)
      call approach_panel(panels(:, :, order(k)), n, points, trial_distance, trial)
      do i = 1, n
        take = merge(1.0_dp, 0.0_dp, trial_distance(i) < distance(i) - tie)
        distance(i) = blend(take, trial_distance(i), distance(i))
        closest(i, :) = blend(take, trial(i, :), closest(i, :))
        panel(i) = panel(i) + int(take) * (order(k) - panel(i))
      end do
    end do
  end subroutine closest_point

  !> The distance alone, from n sites at the ground surface, which takes a third of the time.
  !> With a height of 0 it is the distance to the panels' projection on the ground; else the height is 1.
  pure subroutine least_distance(panels, height, n, x, y, distance)
    real(dp), intent(in) :: panels(:, :, :), height
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: distance(n)
    real(dp) :: c(3, 4), last_side(3, 2)
    integer :: k

    distance = 1.0e100_dp
    last_side = huge(1.0_dp)
    do k = 1, size(panels, 3)
      c = panels(1:3, 1:4, k)
      c(3, :) = height * c(3, :)
      call nearer_edge(c(:, 1), c(:, 2), n, x, y, distance)
      ! From the ground, nothing of an upright panel is nearer than its upper edge, if that is level.
      if (sum(abs(c(:2, 4) - c(:2, 1)) + abs(c(:2, 3) - c(:2, 2))) + abs(c(3, 1) - c(3, 2)) <= 0) cycle
      if (any(abs(c(:, [1, 4]) - last_side) > 0)) call nearer_edge(c(:, 1), c(:, 4), n, x, y, distance)
      last_side = c(:, 2:3)
      call nearer_edge(c(:, 2), c(:, 3), n, x, y, distance)
      call nearer_edge(c(:, 4), c(:, 3), n, x, y, distance)
      call nearer_edge(c(:, 1), c(:, 3), n, x, y, distance)
      call nearer_face(c(:, 1), c(:, 2), c(:, 3), n, x, y, distance)
      call nearer_face(c(:, 1), c(:, 3), c(:, 4), n, x, y, distance)
    end do
    distance = sqrt(distance)
  end subroutine least_distance

  pure subroutine nearer_edge(a, b, n, x, y, squared)
    real(dp), intent(in) :: a(3), b(3)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(inout) :: squared(n)
    real(dp) :: edge(3), per_edge(3), offset(3)
    integer :: i

    edge = b - a
    per_edge = reciprocal(edge)
    do i = 1, n
      offset = [x(i), y(i), 0.0_dp] - a
      squared(i) = min(squared(i), sum((offset - fraction_of(offset, per_edge) * edge)**2))
    end do
  end subroutine nearer_edge

  pure subroutine nearer_face(a, b, c, n, x, y, squared)
    real(dp), intent(in) :: a(3), b(3), c(3)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(inout) :: squared(n)
    real(dp) :: axes(3, 3), offset(3), p, q
    integer :: i
    logical :: has_area

    call face_axes(a, b, c, axes, has_area)
    if (.not. has_area) return
    do i = 1, n
      offset = [x(i), y(i), 0.0_dp] - a
      p = sum(offset * axes(:, 1))
      q = sum(offset * axes(:, 2))
      squared(i) = min(squared(i), sum(offset * axes(:, 3))**2 + merge(0.0_dp, 1.0e100_dp, min(p, q, 1 - p - q) >= 0))
    end do
  end subroutine nearer_face

  !> The vectors that give an offset from a as fractions of ab and of ac, and as a height above the triangle.
  pure subroutine face_axes(a, b, c, axes, has_area)
    real(dp), intent(in) :: a(3), b(3), c(3)
    real(dp), intent(out) :: axes(3, 3)
    logical, intent(out) :: has_area  !< if not, its edges are all there is
    real(dp) :: ab(3), ac(3), normal(3), area2

    ab = b - a
    ac = c - a
    normal = cross(ab, ac)
    area2 = sum(normal**2)
    has_area = area2 > 1.0e-20_dp * sum(ab**2) * sum(ac**2) + tiny(area2)
    if (.not. has_area) return
    axes(:, 1) = cross(ac, normal) / area2
    axes(:, 2) = cross(normal, ab) / area2
    axes(:, 3) = normal / sqrt(area2)
  end subroutine face_axes

  pure subroutine approach_panel(corners, n, points, distance, closest)
    real(dp), intent(in) :: corners(3, 4)
    integer, intent(in) :: n
    real(dp), intent(in) :: points(n, 3)
    real(dp), intent(out) :: distance(n), closest(n, 3)
    real(dp), parameter :: far = 1.0e100_dp, same = 1.0e-12_dp
    real(dp) :: along(3), down(3)

    along = corners(:, 2) - corners(:, 1)
    down = corners(:, 4) - corners(:, 1)
    ! Most panels are rectangles, in which the two directions can be taken one at a time.
    if (maxval(abs(corners(:, 3) - corners(:, 2) - down)) <= same .and. &
        abs(dot_product(along, down)) <= same * norm2(along)) then
      call approach_rectangle(corners(:, 1), along, down, n, points, distance, closest)
    else
      distance = far
      closest = 0
      call approach_edge(corners(:, 1), corners(:, 2), n, points, distance, closest)
      call approach_edge(corners(:, 2), corners(:, 3), n, points, distance, closest)
      call approach_edge(corners(:, 4), corners(:, 3), n, points, distance, closest)
      call approach_edge(corners(:, 1), corners(:, 4), n, points, distance, closest)
      call approach_edge(corners(:, 1), corners(:, 3), n, points, distance, closest)
      call approach_face(corners(:, 1), corners(:, 2), corners(:, 3), n, points, distance, closest)
      call approach_face(corners(:, 1), corners(:, 3), corners(:, 4), n, points, distance, closest)
    end if
    distance = sqrt(distance)
  end subroutine approach_panel

  pure subroutine approach_rectangle(corner, along, down, n, points, squared, closest)
    real(dp), intent(in) :: corner(3), along(3), down(3)
    integer, intent(in) :: n
    real(dp), intent(in) :: points(n, 3)
    real(dp), intent(out) :: squared(n), closest(n, 3)
    real(dp) :: per_along(3), per_down(3), offset(3), step(3)
    integer :: i

    per_along = reciprocal(along)
    per_down = reciprocal(down)
    do i = 1, n
      offset = points(i, :) - corner
      step = fraction_of(offset, per_along) * along + fraction_of(offset, per_down) * down
      closest(i, :) = corner + step
      squared(i) = sum((offset - step)**2)
    end do
  end subroutine approach_rectangle

  !> Move each closest point to the edge from a to b, if that is closer.
  pure subroutine approach_edge(a, b, n, points, squared, closest)
    real(dp), intent(in) :: a(3), b(3)
    integer, intent(in) :: n
    real(dp), intent(in) :: points(n, 3)
    real(dp), intent(inout) :: squared(n), closest(n, 3)
    real(dp) :: edge(3), per_edge(3), trial(3), trial_squared, take
    integer :: i

    edge = b - a
    per_edge = reciprocal(edge)
    do i = 1, n
      trial = points(i, :) - a
      trial = a + fraction_of(trial, per_edge) * edge
      trial_squared = sum((points(i, :) - trial)**2)
      take = merge(1.0_dp, 0.0_dp, trial_squared < squared(i))
      closest(i, :) = blend(take, trial, closest(i, :))
      squared(i) = min(squared(i), trial_squared)
    end do
  end subroutine approach_edge

  !> Move each closest point to the foot of its perpendicular on the triangle abc, if the foot is inside and closer.
  pure subroutine approach_face(a, b, c, n, points, squared, closest)
    real(dp), intent(in) :: a(3), b(3), c(3)
    integer, intent(in) :: n
    real(dp), intent(in) :: points(n, 3)
    real(dp), intent(inout) :: squared(n), closest(n, 3)
    real(dp) :: axes(3, 3), offset(3), p, q, height, take
    integer :: i
    logical :: has_area

    call face_axes(a, b, c, axes, has_area)
    if (.not. has_area) return
    do i = 1, n
      offset = points(i, :) - a
      p = sum(offset * axes(:, 1))
      q = sum(offset * axes(:, 2))
      height = sum(offset * axes(:, 3))
      take = merge(1.0_dp, 0.0_dp, min(p, q, 1 - p - q, squared(i) - height**2) >= 0)
      closest(i, :) = blend(take, points(i, :) - height * axes(:, 3), closest(i, :))
      squared(i) = blend(take, height**2, squared(i))
    end do
  end subroutine approach_face

  !> v / |v|^2, or 0 for a vector of no length.
  pure function reciprocal(v)
    real(dp), intent(in) :: v(3)
    real(dp) :: reciprocal(3)

    reciprocal = v / max(sum(v**2), 1.0e-200_dp)
  end function reciprocal

  !> How far along an edge an offset from its start reaches, between 0 and 1.
  pure real(dp) function fraction_of(offset, per_edge)
    real(dp), intent(in) :: offset(3), per_edge(3)

    fraction_of = min(max(sum(offset * per_edge), 0.0_dp), 1.0_dp)
  end function fraction_of

  !> new where take is 1 and old where it is 0. Unlike a conditional store, this vectorises on every processor.
  elemental real(dp) function blend(take, new, old)
    real(dp), intent(in) :: take, new, old

    blend = take * new + (1 - take) * old
  end function blend

  pure function cross(a, b)
    real(dp), intent(in) :: a(3), b(3)
    real(dp) :: cross(3)

    cross = [a(2) * b(3) - a(3) * b(2), a(3) * b(1) - a(1) * b(3), a(1) * b(2) - a(2) * b(1)]
  end function cross

end module rupdir_closest_point
