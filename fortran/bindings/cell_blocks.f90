! Flat-array entry points for f2py: ruptures as HAZ lists them.

! R_rup, R_JB, U and T from a site at the origin.
subroutine measure_blocks(n_levels, n_points, nodes, n, blocks, measures)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_cell_blocks, only: measure => measure_blocks
  implicit none
  integer, intent(in) :: n_levels, n_points, n, blocks(4, n)
  real(c_double), intent(in) :: nodes(n_levels, n_points, 3)
  real(c_double), intent(out) :: measures(n, 4)

  call measure(nodes, blocks, measures(:, 1), measures(:, 2), measures(:, 3), measures(:, 4))
end subroutine measure_blocks

! As `mixtures`, for Bea24 (kernel 1) or Bea20 on plane rectangles that run from U = 0 to their length. Bea24 takes
! r_y0 as given. With pool_width > 0, in units of f_D, hypocenters are pooled and not reduced to a Gauss rule.
subroutine rectangle_mixtures(kernel, variant, centering, m, magnitude, rake, dip, ztor, length, width, &
                              n_hypocenters, fractions, hypocenter_weights, n, u, t, r_y0, n_periods, periods, &
                              pool_width, n_nodes, nodes, weights, footprint, factors)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_kinds, only: degree
  use rupdir_bea20, only: bea20_model, set_bea20, style_of
  use rupdir_bea24, only: bea24_model, set_bea24, set_size_and_depth, bea24_reaches, bea24_terms
  use rupdir_gauss_rule, only: recurrence, reduce_to_rule
  use rupdir_pooling, only: pool
  implicit none
  integer, intent(in) :: kernel, variant, centering, m, n_hypocenters, n, n_periods, n_nodes
  real(c_double), intent(in) :: magnitude(m), rake(m), dip(m), ztor(m), length(m), width(m)
  real(c_double), intent(in) :: fractions(n_hypocenters, 2), hypocenter_weights(n_hypocenters)
  real(c_double), intent(in) :: u(m, n), t(m, n), r_y0(m, n), periods(n_periods), pool_width
  real(c_double), intent(inout) :: nodes(n_nodes, m, n), weights(n_nodes, m, n), footprint(m, n)
  real(c_double), intent(inout) :: factors(m, n_periods, 3)
  real(c_double) :: term(n_hypocenters), margin(1), inside(1), run, zbot, set_for(2)
  type(bea24_model) :: bea24
  type(bea20_model) :: bea20
  type(recurrence) :: work
  integer :: i, j, p

  set_for = -1
  do j = 1, m
    if (kernel == 1) then
      if (.not. any([(bea24_reaches(magnitude(j), t(j, i), r_y0(j, i), ztor(j)), i = 1, n)])) cycle
      if (any(abs(set_for - [length(j), rake(j)]) > 1.0e-9_c_double)) then
        set_for = [length(j), rake(j)]
        call set_bea24(bea24, variant, centering, magnitude(j), rake(j), ztor(j), 0.0_c_double, length(j), &
                       fractions(:, 1) * length(j), hypocenter_weights, 0)
      end if
      call set_size_and_depth(bea24, magnitude(j), ztor(j))
    else
      run = tan((90 - dip(j)) * degree)
      zbot = ztor(j) + width(j) * sin(dip(j) * degree)
      term = -ztor(j) * run
      call set_bea20(bea20, style_of(rake(j)), magnitude(j), rake(j), dip(j), zbot * run, zbot, 0.0_c_double, &
                     length(j), fractions(:, 1) * length(j), term, fractions(:, 2) * width(j), hypocenter_weights)
    end if
    do p = 1, n_periods
      if (periods(p) <= 0) cycle
      if (kernel == 1) then
        call bea24%coefficients(periods(p), factors(j, p, 1), factors(j, p, 2), factors(j, p, 3))
      else
        call bea20%coefficients(periods(p), factors(j, p, 1), factors(j, p, 2), factors(j, p, 3))
      end if
    end do

    do i = 1, n
      if (kernel == 1) then
        if (.not. bea24_reaches(magnitude(j), t(j, i), r_y0(j, i), ztor(j))) cycle
        call bea24_terms(bea24, 1, u(j, i), t(j, i), r_y0(j, i), term)
        inside = 1
      else
        call bea20%margin(1, [u(j, i)], [t(j, i)], margin)
        if (margin(1) < 0) cycle
        call bea20%terms(1, [u(j, i)], [t(j, i)], term, inside)
      end if
      footprint(j, i) = inside(1)
      if (pool_width > 0) then
        call pool(term, hypocenter_weights, pool_width / max(maxval(factors(j, :, 1)), pool_width), nodes(:, j, i), &
                  weights(:, j, i))
      else
        call reduce_to_rule(work, term, hypocenter_weights, nodes(:, j, i), weights(:, j, i))
      end if
    end do
  end do
end subroutine rectangle_mixtures
