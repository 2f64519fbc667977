!> The static library's interface, for Fortran (`use rupdir`) and for C (rupdir.h). See docs/library.md.
!>
!> Each function checks its input and returns a status; unless that is rupdir_ok, the results mean nothing.
!> None keeps state or does I/O, so all are safe on threads.
module rupdir
  use, intrinsic :: iso_c_binding, only: c_double, c_int
  use rupdir_kinds, only: dp, max_coordinate, max_depth, max_length, rupdir_ok => status_ok, &
                          rupdir_bad_site => status_bad_site, rupdir_bad_rupture => status_bad_rupture, &
                          rupdir_bad_period => status_bad_period, rupdir_bad_option => status_bad_option
  use rupdir_bea20, only: bea20_model, set_bea20, dip_slip, strike_slip
  use rupdir_bea24, only: bea24_model, set_bea24, rupdir_centering_matlab => centering_matlab, &
                          rupdir_centering_haz45 => centering_haz45
  use rupdir_gc2, only: gc2_coordinates, gc2_prepare, segment_rows
  use rupdir_sweep, only: directivity_model, sweep
  use rupdir_vector_math, only: all_between
  implicit none
  private
  public :: rupdir_compute_gc2, rupdir_compute_bea24, rupdir_compute_bea20
  public :: rupdir_ok, rupdir_bad_site, rupdir_bad_rupture, rupdir_bad_period, rupdir_bad_option
  public :: rupdir_centering_matlab, rupdir_centering_haz45

contains

  !> GC2 coordinates of sites (x, y). vertices holds the strands one after another, and counts their sizes.
  integer(c_int) function rupdir_compute_gc2(n_strands, counts, vertices, n_sites, x, y, u, t) result(status) bind(c)
    integer(c_int), value, intent(in) :: n_strands, n_sites
    integer(c_int), intent(in) :: counts(n_strands)
    real(c_double), intent(in) :: vertices(2, sum(counts)), x(n_sites), y(n_sites)
    real(c_double), intent(out) :: u(n_sites), t(n_sites)
    real(dp) :: segments(segment_rows, size(vertices, 2)), ends(2, 2), strike(2)
    integer :: first(size(counts) + 1), n_segments, j
    logical :: discordant(size(counts))

    status = rupdir_bad_rupture
    if (n_strands < 1 .or. any(counts < 2)) return
    if (.not. all_between([vertices], -max_coordinate, max_coordinate)) return
    first(1) = 1
    do j = 1, n_strands
      first(j + 1) = first(j) + counts(j)
      associate (strand => vertices(:, first(j):first(j + 1) - 1))
        if (maxval(abs(strand(:, 2:) - strand(:, :counts(j) - 1))) < 1.0e-8_dp) return
      end associate
    end do
    call gc2_prepare(vertices, first, segments, n_segments, discordant, ends, strike)
    call gc2_coordinates(segments(:, :n_segments), n_sites, x, y, u, t, status)
  end function rupdir_compute_gc2

  !> Bea24 at sites (u, t), measured from the trace point up dip of the hypocenter.
  integer(c_int) function rupdir_compute_bea24(model, centering, magnitude, rake, ztor, s_min, s_max, n_periods, &
                                               periods, n_sites, u, t, f_d, phi_reduction) result(status) bind(c)
    integer(c_int), value, intent(in) :: model, centering, n_periods, n_sites
    real(c_double), value, intent(in) :: magnitude, rake, ztor, s_min, s_max
    real(c_double), intent(in) :: periods(n_periods), u(n_sites), t(n_sites)
    real(c_double), intent(out) :: f_d(n_periods, n_sites), phi_reduction(n_periods, n_sites)
    type(bea24_model) :: bea24

    status = rupdir_bad_option
    if (all(model /= [1, 2]) .or. all(centering /= [rupdir_centering_matlab, rupdir_centering_haz45])) return
    status = rupdir_bad_rupture
    if (.not. is_rupture(magnitude, 6.0_dp, rake, s_min, s_max, [ztor])) return
    if (style_of(rake) /= strike_slip) return
    call set_bea24(bea24, model, centering, magnitude, rake, ztor, s_min, s_max, [0.0_dp], [1.0_dp], n_sites)
    call evaluate(bea24, periods, u, t, f_d, phi_reduction, status)
  end function rupdir_compute_bea24

  !> Bea20 at sites (u, t), measured from where the line up dip of the hypocenter meets the ground.
  integer(c_int) function rupdir_compute_bea20(magnitude, rake, dip, d_hyp, t_bot, d_bot, s_min, s_max, n_periods, &
                                               periods, n_sites, u, t, f_d, phi_reduction) result(status) bind(c)
    real(c_double), value, intent(in) :: magnitude, rake, dip, d_hyp, t_bot, d_bot, s_min, s_max
    integer(c_int), value, intent(in) :: n_periods, n_sites
    real(c_double), intent(in) :: periods(n_periods), u(n_sites), t(n_sites)
    real(c_double), intent(out) :: f_d(n_periods, n_sites), phi_reduction(n_periods, n_sites)
    type(bea20_model) :: bea20

    status = rupdir_bad_rupture
    if (.not. is_rupture(magnitude, 5.0_dp, rake, s_min, s_max, [d_hyp, t_bot, d_bot])) return
    if (.not. all_between([dip], tiny(dip), 90.0_dp) .or. d_bot < 1.0e-6_dp) return
    call set_bea20(bea20, style_of(rake), magnitude, rake, dip, t_bot, d_bot, s_min, s_max, [0.0_dp], [0.0_dp], &
                   [d_hyp], [1.0_dp])
    call evaluate(bea20, periods, u, t, f_d, phi_reduction, status)
  end function rupdir_compute_bea20

  pure logical function is_rupture(magnitude, least_magnitude, rake, s_min, s_max, depths)
    real(dp), intent(in) :: magnitude, least_magnitude, rake, s_min, s_max, depths(:)

    is_rupture = all_between([magnitude], least_magnitude, 8.0_dp) .and. all_between([rake], -180.0_dp, 180.0_dp) &
                 .and. all_between([-s_min, s_max], 0.0_dp, max_length) .and. all_between(depths, 0.0_dp, max_depth)
  end function is_rupture

  pure integer function style_of(rake)
    real(dp), intent(in) :: rake

    style_of = merge(strike_slip, dip_slip, abs(rake) <= 30 .or. abs(rake) >= 150)
  end function style_of

  pure subroutine evaluate(model, periods, u, t, f_d, phi_reduction, status)
    class(directivity_model), intent(in) :: model
    real(dp), intent(in) :: periods(:), u(:), t(:)
    real(dp), intent(out) :: f_d(size(periods), size(u)), phi_reduction(size(periods), size(u))
    integer, intent(out) :: status
    real(dp) :: untouched(size(periods), size(u))

    status = rupdir_bad_period
    if (size(periods) < 1 .or. .not. all_between(periods, 0.01_dp, 10.0_dp)) return
    call sweep(model, periods, size(u), u, t, f_d, phi_reduction, untouched, status)
  end subroutine evaluate

end module rupdir
