!> HAZ's present rupture as its GC2 routine sees it: the size of its block of cells, and the site's coordinates.
module rupdir_haz_site
  use rupdir_kinds, only: dp, max_coordinate, status_ok
  use rupdir_gc2, only: gc2_coordinates, gc2_prepare, segment_rows
  use rupdir_vector_math, only: all_between
  implicit none
  private
  public :: haz_site, locate_site, block_width

  type :: haz_site
    real(dp) :: u = 0, t = 0
    real(dp) :: length = 0, width = 0  !< of the block; the width is 0 if HAZ has not given the block's depths
    logical :: recomputed = .false.  !< if so, HAZ's R_y0 is not this rupture's, and r_y0 is
    logical :: was_nan = .false.
    real(dp) :: r_y0 = 0
  end type haz_site

contains

  !> HAZ's own U and T, unless its single precision has failed: on the line of a trace they can be NaN, and where a
  !> trace runs almost due north or south, but not quite, they can be off by hundreds of meters.
  !> The site is at the origin of the map, x and y are the rupture's upper edge, and below lies under their start.
  pure type(haz_site) function locate_site(u, t, x, y, below) result(site)
    real, intent(in) :: u, t, x(:), y(:), below(2)

    site = haz_site(u=u, t=t)
    site%was_nan = .not. all_between([site%u, site%t], -max_coordinate, max_coordinate)
    associate (east => x(2:) - x(:size(x) - 1), north => y(2:) - y(:size(y) - 1))
      site%length = to_the_meter(sum(sqrt(real(east**2 + north**2, dp))))
      if (.not. (site%was_nan .or. any(abs(east) > 0 .and. abs(east) < 1.0e-3 * abs(north)))) return
    end associate
    call recompute(transpose(reshape(real([x, y], dp), [size(x), 2])), real(below, dp), site)
    if (site%was_nan) return
    if (abs(t) > 0.5) site%t = sign(site%t, real(t, dp))  ! beside a vertical block, the side is HAZ's to choose
  end function locate_site

  !> The mean distance from a node of the upper edge to its mate on the lower one, which goes with HAZ's mean dip.
  pure real(dp) function block_width(x, y, z, below_x, below_y, below_z)
    real, intent(in) :: x(:), y(:), z(:), below_x(:), below_y(:), below_z(:)

    block_width = to_the_meter(sum(sqrt(real((below_x - x)**2 + (below_y - y)**2 + (below_z - z)**2, dp))) / size(x))
  end function block_width

  !> Blocks of the same cells then have the same size in spite of single precision, and share the models' set-up.
  pure real(dp) function to_the_meter(km)
    real(dp), intent(in) :: km

    to_the_meter = anint(1000 * km) / 1000
  end function to_the_meter

  pure subroutine recompute(trace, below, site)
    real(dp), intent(in) :: trace(:, :), below(2)
    type(haz_site), intent(inout) :: site
    real(dp) :: segments(segment_rows, size(trace, 2)), ends(2, 2), strike(2), u(2), t(2), down(2)
    integer :: n_segments, status
    logical :: discordant(1)

    if (.not. all_between([trace], -max_coordinate, max_coordinate)) return
    if (maxval(abs(trace(:, size(trace, 2)) - trace(:, 1))) < 1.0e-6_dp) return
    call gc2_prepare(trace, [1, size(trace, 2) + 1], segments, n_segments, discordant, ends, strike)
    call gc2_coordinates(segments(:, :n_segments), 2, [0.0_dp, ends(1, 2)], [0.0_dp, ends(2, 2)], u, t, status)
    if (status /= status_ok) return
    down = below - trace(:, 1)
    site%u = u(1)
    site%t = merge(-t(1), t(1), down(1) * strike(2) - down(2) * strike(1) < -1.0e-4_dp)
    site%r_y0 = max(-u(1), u(1) - u(2), 0.0_dp)
    site%recomputed = .true.
  end subroutine recompute

end module rupdir_haz_site
