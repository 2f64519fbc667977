!> The azimuthal equidistant projection on the WGS84 ellipsoid: x east and y north of a center, in km.
!>
!> A point is given by the unit normal of the ellipsoid there. The chord to it gives the azimuth of the normal
!> section, which a short series turns into that of the geodesic (as in Rapp's Geometric Geodesy); and the angle
!> between the two normals gives the curvature that turns the chord into an arc.
!> Out to exact_within it agrees with the true geodesic to 7 mm. Beyond, the error grows slowly, and the distance
!> is never less than the chord.
module rupdir_projection
  use rupdir_kinds, only: dp, degree
  use rupdir_vector_math, only: sine_and_cosine
  implicit none
  private
  public :: map_frame, frame_at, frame_about, normals_at, project

  real(dp), parameter, public :: exact_within = 500  !< km

  real(dp), parameter :: equatorial_radius = 6378.137_dp, flattening = 1 / 298.257223563_dp
  real(dp), parameter :: e2 = flattening * (2 - flattening)

  !> By default it projects nothing: points are (x, y, 0) in km already.
  type :: map_frame
    logical :: geographic = .false.
    real(dp) :: lon = 0, lat = 0
    real(dp), dimension(3) :: east = 0, north = 0, up = 0, position = 0
    real(dp) :: turn(3) = 0  !< the coefficients of the angle from the geodesic to the normal section
  end type map_frame

contains

  pure type(map_frame) function frame_at(geographic, lon, lat) result(frame)
    logical, intent(in) :: geographic
    real(dp), intent(in) :: lon, lat  !< of the center, in degrees
    real(dp) :: radius

    if (.not. geographic) return
    frame%geographic = .true.
    frame%lon = lon
    frame%lat = lat
    associate (sin_lon => sin(lon * degree), cos_lon => cos(lon * degree), &
               sin_lat => sin(lat * degree), cos_lat => cos(lat * degree))
      frame%east = [-sin_lon, cos_lon, 0.0_dp]
      frame%north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]
      frame%up = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
      radius = normal_radius(sin_lat)
      frame%position = radius * frame%up * [1.0_dp, 1.0_dp, 1 - e2]
      frame%turn = e2 / (1 - e2) * cos_lat * [cos_lat / (6 * radius**2), sin_lat / (24 * radius**3), cos_lat]
    end associate
  end function frame_at

  !> Centered where the normal has a given direction.
  pure type(map_frame) function frame_about(geographic, direction) result(frame)
    logical, intent(in) :: geographic
    real(dp), intent(in) :: direction(3)

    if (geographic) then
      frame = frame_at(.true., atan2(direction(2), direction(1)) / degree, &
                       atan2(direction(3), sqrt(direction(1)**2 + direction(2)**2)) / degree)
    end if
  end function frame_about

  pure subroutine normals_at(n, lon, lat, normals)
    integer, intent(in) :: n
    real(dp), intent(in) :: lon(n), lat(n)  !< degrees
    real(dp), intent(out) :: normals(n, 3)
    real(dp) :: cos_lat(n)

    call sine_and_cosine(n, lon, normals(:, 2), normals(:, 1))
    call sine_and_cosine(n, lat, normals(:, 3), cos_lat)
    normals(:, 1) = normals(:, 1) * cos_lat
    normals(:, 2) = normals(:, 2) * cos_lat
  end subroutine normals_at

  pure subroutine project(frame, n, normals, x, y)
    type(map_frame), intent(in) :: frame
    integer, intent(in) :: n
    real(dp), intent(in) :: normals(n, 3)
    real(dp), intent(out) :: x(n), y(n)
    real(dp), parameter :: least = 1.0e-30_dp  ! gives the center and its antipode a direction
    real(dp), dimension(3) :: east, north, up, position
    real(dp) :: turn(3), radius, dx, dy, dz, e, f, level2, chord2, per_both, q2, stretch, angle
    integer :: i

    if (.not. frame%geographic) then
      x = normals(:, 1)
      y = normals(:, 2)
      return
    end if
    east = frame%east
    north = frame%north
    up = frame%up
    position = frame%position
    turn = frame%turn
    do i = 1, n
      radius = normal_radius(normals(i, 3))
      dx = radius * normals(i, 1) - position(1)
      dy = radius * normals(i, 2) - position(2)
      dz = radius * normals(i, 3) * (1 - e2) - position(3)
      e = dx * east(1) + dy * east(2)
      f = dx * north(1) + dy * north(2) + dz * north(3)
      f = sign(max(abs(f), least), f)
      level2 = e**2 + f**2
      chord2 = level2 + (dx * up(1) + dy * up(2) + dz * up(3))**2
      per_both = 1 / (chord2 * level2)
      ! q is the sine of half the angle that the arc turns through, so the arc is the chord times asin(q) / q.
      q2 = ((normals(i, 1) - up(1)) * dx + (normals(i, 2) - up(2)) * dy + (normals(i, 3) - up(3)) * dz)**2 &
           * level2 * per_both / 4
      stretch = chord2 * sqrt(per_both) &
                * (1 + q2 * (1 / 6.0_dp + q2 * (3 / 40.0_dp + q2 * (15 / 336.0_dp + q2 * (105 / 3456.0_dp)))))
      angle = e * (turn(1) * f * (1 + turn(3) * f**2 * chord2 * per_both + 4 * q2) - turn(2) * level2)
      x(i) = stretch * (e - angle * f)
      y(i) = stretch * (f + angle * e)
    end do
  end subroutine project

  !> The radius of curvature across the meridian, a / sqrt(1 - e^2 sin^2(lat)), as a series that is exact to round-off.
  elemental real(dp) function normal_radius(sin_lat)
    real(dp), intent(in) :: sin_lat
    real(dp), parameter :: binomial(6) = [1 / 2.0_dp, 3 / 8.0_dp, 5 / 16.0_dp, 35 / 128.0_dp, 63 / 256.0_dp, &
                                          231 / 1024.0_dp]
    real(dp) :: z

    z = e2 * sin_lat**2
    normal_radius = equatorial_radius * (1 + z * (binomial(1) + z * (binomial(2) + z * (binomial(3) &
                    + z * (binomial(4) + z * (binomial(5) + z * binomial(6)))))))
  end function normal_radius

end module rupdir_projection
