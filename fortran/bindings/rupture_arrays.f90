! Flat-array entry points for f2py: the models on arrays of ruptures, with a site each.
! A column of `ruptures` is the fields of the model's Source in Python.
! `parts` gets the intermediate values if it has a row for each site, and is left alone if it has more or fewer.

subroutine bea24_each(variant, n, ruptures, u, t, n_periods, periods, f_d, phi_reduction, n_parts, parts, status)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_kinds, only: max_coordinate, status_bad_site, status_ok
  use rupdir_bea24, only: bea24_amplitude, bea24_of_each, bea24_reduction
  use rupdir_vector_math, only: all_within
  implicit none
  integer, intent(in) :: variant, n, n_periods, n_parts
  real(c_double), intent(in) :: ruptures(6, n), u(n), t(n), periods(n_periods)
  real(c_double), intent(inout) :: f_d(n_periods, n), phi_reduction(n_periods, n), parts(n_parts, 5)
  integer, intent(out) :: status
  integer, parameter :: stride = 64
  real(c_double) :: own(stride, 6), found(stride, 7)
  integer :: i, j, m, p

  status = status_bad_site
  if (.not. (all_within(n, u, max_coordinate) .and. all_within(n, t, max_coordinate))) return
  status = status_ok
  do i = 1, n, stride
    j = min(i + stride - 1, n)
    m = j - i + 1
    own(:m, :) = transpose(ruptures(:, i:j))
    call bea24_of_each(nint(own(1, 1)), m, own(:, 2), own(:, 3), own(:, 4), own(:, 5), own(:, 6), u(i), t(i), &
                       found(:, 1), found(:, 2), found(:, 3), found(:, 4), found(:, 5), found(:, 6), found(:, 7))
    do p = 1, n_periods
      f_d(p, i:j) = bea24_amplitude(variant, own(:m, 2), periods(p)) * found(:m, 6)
      phi_reduction(p, i:j) = bea24_reduction(variant, periods(p)) * found(:m, 7)
    end do
    if (n_parts == n) parts(i:j, :) = found(:m, :5)
  end do
end subroutine bea24_each

! The last row of `ruptures` is d_hyp. Neighbours that are alike share their set-up.
subroutine bea20_each(n, ruptures, u, t, n_periods, periods, f_d, phi_reduction, n_parts, parts, status)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_kinds, only: status_ok
  use rupdir_bea20, only: bea20_model, set_bea20, bea20_parts
  use rupdir_sweep, only: last_alike, sweep
  implicit none
  integer, intent(in) :: n, n_periods, n_parts
  real(c_double), intent(in) :: ruptures(9, n), u(n), t(n), periods(n_periods)
  real(c_double), intent(inout) :: f_d(n_periods, n), phi_reduction(n_periods, n), parts(n_parts, 4)
  integer, intent(out) :: status
  type(bea20_model) :: model
  integer :: i, j

  status = status_ok
  j = 0
  do while (j < n .and. status == status_ok)
    i = j + 1
    j = last_alike(ruptures, i)
    call set_bea20(model, nint(ruptures(1, i)), ruptures(2, i), ruptures(3, i), ruptures(4, i), ruptures(5, i), &
                   ruptures(6, i), ruptures(7, i), ruptures(8, i), [0.0_c_double], [0.0_c_double], ruptures(9:9, i), &
                   [1.0_c_double])
    call sweep(model, periods, j - i + 1, u(i), t(i), f_d(1, i), phi_reduction(1, i), status=status)
    if (n_parts /= n .or. status /= status_ok) cycle
    call bea20_parts(model, j - i + 1, u(i), t(i), parts(i, 1), parts(i, 2), parts(i, 3))
    parts(i:j, 4) = model%f_g0
  end do
end subroutine bea20_each
