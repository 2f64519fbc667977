!> The site's GC2 coordinates for HAZ's present rupture.
module rupdir_haz_site
  use rupdir_kinds, only: dp, max_coordinate, status_ok
  use rupdir_gc2, only: gc2_coordinates, gc2_prepare, segment_rows
  use rupdir_vector_math, only: all_between
  implicit none
  private
  public :: haz_site, locate_site

  type :: haz_site
    real(dp) :: u = 0, t = 0
    logical :: recomputed = .false.  !< if so, HAZ's R_y0 is not this rupture's, and r_y0 is
    real(dp) :: r_y0 = 0
  end type haz_site

contains

  !> HAZ's own U and T, unless they are NaN: on the line of a trace its single-precision weights can all vanish.
  !> The site is at the origin of the map, x and y are the rupture's upper edge, and below lies under their start.
  pure type(haz_site) function locate_site(u, t, x, y, below) result(site)
    real, intent(in) :: u, t, x(:), y(:), below(2)

    site = haz_site(u=u, t=t)
    if (all_between([site%u, site%t], -max_coordinate, max_coordinate)) return
    call recompute(transpose(reshape(real([x, y], dp), [size(x), 2])), real(below, dp), site)
  end function locate_site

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
    site = haz_site(u=u(1), t=merge(-t(1), t(1), down(1) * strike(2) - down(2) * strike(1) < -1.0e-4_dp), &
                    recomputed=.true., r_y0=max(-u(1), u(1) - u(2), 0.0_dp))
  end subroutine recompute

end module rupdir_haz_site
