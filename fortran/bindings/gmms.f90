! Flat-array entry points for f2py: ground-motion models.

! Each of the fifteen inputs holds n values or one, as `sizes` says. See `spectra` for the table and the periods.
subroutine ground_motion(which, region, n_columns, n_rows, table, n_periods, row, fraction, sizes, magnitude, rake, &
                         dip, ztor, width, z_hyp, r_rup, r_jb, r_x, r_y0, vs30, z1p0, z2p5, measured, delta_dpp, &
                         n, motion)
  !f2py threadsafe
  use, intrinsic :: iso_c_binding, only: c_double
  use rupdir_gmm, only: gmm_t, records_t, lanes, batch_of, spectra
  use rupdir_ask14, only: ask14_t
  use rupdir_bssa14, only: bssa14_t
  use rupdir_cb14, only: cb14_t
  use rupdir_cy14, only: cy14_t
  use rupdir_i14, only: i14_t
  implicit none
  integer, intent(in) :: which, region, n_columns, n_rows, n_periods, row(n_periods), sizes(15), n
  real(c_double), intent(in) :: table(n_columns, n_rows), fraction(n_periods)
  ! allow(assumed-size)
  real(c_double), intent(in) :: magnitude(*), rake(*), dip(*), ztor(*), width(*), z_hyp(*), r_rup(*), r_jb(*), r_x(*), &
                                r_y0(*), vs30(*), z1p0(*), z2p5(*), measured(*), delta_dpp(*)
  real(c_double), intent(inout) :: motion(n, n_periods, 4)
  class(gmm_t), allocatable :: model
  type(records_t) :: x
  integer :: first

  select case (which)
  case (0)
    allocate (ask14_t :: model)
  case (1)
    allocate (bssa14_t :: model)
  case (2)
    allocate (cb14_t :: model)
  case (3)
    allocate (cy14_t :: model)
  case default
    allocate (i14_t :: model)
  end select
  x%region = region
  do first = 1, n, lanes
    x%magnitude = batch_of(magnitude(:sizes(1)), first)
    x%rake = batch_of(rake(:sizes(2)), first)
    x%dip = batch_of(dip(:sizes(3)), first)
    x%ztor = batch_of(ztor(:sizes(4)), first)
    x%width = batch_of(width(:sizes(5)), first)
    x%z_hyp = batch_of(z_hyp(:sizes(6)), first)
    x%r_rup = batch_of(r_rup(:sizes(7)), first)
    x%r_jb = batch_of(r_jb(:sizes(8)), first)
    x%r_x = batch_of(r_x(:sizes(9)), first)
    x%r_y0 = batch_of(r_y0(:sizes(10)), first)
    x%vs30 = batch_of(vs30(:sizes(11)), first)
    x%z1p0 = batch_of(z1p0(:sizes(12)), first)
    x%z2p5 = batch_of(z2p5(:sizes(13)), first)
    x%measured = batch_of(measured(:sizes(14)), first)
    x%delta_dpp = batch_of(delta_dpp(:sizes(15)), first)
    call spectra(model, x, table, row, fraction, first, motion)
  end do
end subroutine ground_motion
