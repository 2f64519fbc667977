!> The models' terms over the hypocenters of one of HAZ's ruptures. f_D is the term times a factor of the period.
module rupdir_haz_terms
  use rupdir_kinds, only: dp, degree
  use rupdir_bea20, only: bea20_model, set_bea20, strike_slip, dip_slip
  use rupdir_bea24, only: bea24_model, set_bea24, set_size_and_depth, bea24_terms, bea24_reaches, bea24_amplitude, &
                          bea24_reduction
  use rupdir_haz_flags, only: bea20_flag, centering_of, is_weighted, variant_of
  use rupdir_hypocenters, only: cell_weights, mai_along, mai_down_dip_slip, mai_down_strike_slip, melgar_hayes_along
  implicit none
  private
  public :: haz_rupture, hypocenter_terms, evaluate_terms, period_factors, is_strike_slip

  integer, parameter :: n_along = 100, n_down = 10

  !> A rupture and the site, as HAZ has them. U runs from the rupture's start, and T is positive toward the dip.
  type :: haz_rupture
    real(dp) :: magnitude, length, width, dip, ztor, u, t, r_y0
    real(dp) :: rake  !< 90 times the mechanism code
  end type haz_rupture

  type :: hypocenter_terms
    logical :: reached = .false.  !< whether the site is within R_max; if not, there are no values
    real(dp), allocatable :: values(:), weights(:)
    type(bea24_model) :: bea24
    !> The mechanism code does not say which way an oblique rupture slips along strike, so both ways are taken.
    type(bea20_model) :: bea20(2)
    integer :: n_senses = 1
    real(dp) :: along(n_along), along_weights(n_along), down(n_down), down_weights(n_down, 2)
  end type hypocenter_terms

contains

  pure logical function is_strike_slip(rupture)
    type(haz_rupture), intent(in) :: rupture

    is_strike_slip = abs(rupture%rake) <= 30
  end function is_strike_slip

  !> One object serves one family of flags.
  pure subroutine evaluate_terms(self, flag, rupture)
    type(hypocenter_terms), intent(inout) :: self
    integer, intent(in) :: flag
    type(haz_rupture), intent(in) :: rupture

    if (.not. allocated(self%values)) call set_positions(self, flag)
    if (flag == bea20_flag) then
      call evaluate_bea20(self, rupture)
    else
      call evaluate_bea24(self, flag, rupture)
    end if
  end subroutine evaluate_terms

  pure subroutine set_positions(self, flag)
    type(hypocenter_terms), intent(inout) :: self
    integer, intent(in) :: flag
    integer :: i

    if (flag == bea20_flag) then
      call cell_weights(mai_along, self%along, self%along_weights)
      call cell_weights(mai_down_strike_slip, self%down, self%down_weights(:, strike_slip))
      call cell_weights(mai_down_dip_slip, self%down, self%down_weights(:, dip_slip))
    else if (is_weighted(flag)) then
      call cell_weights(melgar_hayes_along, self%along, self%along_weights)
    else
      self%along = [(i / (n_along + 1.0_dp), i=1, n_along)]
      self%along_weights = 1.0_dp / n_along
    end if
    call make_room(self, n_along)
    self%weights(:) = self%along_weights
    self%bea24%u_max = -1
  end subroutine set_positions

  pure subroutine evaluate_bea24(self, flag, rupture)
    type(hypocenter_terms), intent(inout) :: self
    integer, intent(in) :: flag
    type(haz_rupture), intent(in) :: rupture

    self%reached = bea24_reaches(rupture%magnitude, rupture%t, rupture%r_y0, rupture%ztor)
    if (.not. self%reached) return
    ! HAZ moves a rupture of one length all over its fault, so the arms seldom need setting up.
    if (abs(self%bea24%u_max - rupture%length) > 0) then
      call set_bea24(self%bea24, variant_of(flag), centering_of(flag), rupture%magnitude, 0.0_dp, rupture%ztor, &
                     0.0_dp, rupture%length, self%along * rupture%length, self%weights, 1)
    end if
    call set_size_and_depth(self%bea24, rupture%magnitude, rupture%ztor)
    call bea24_terms(self%bea24, 1, [rupture%u], [rupture%t], [rupture%r_y0], self%values)
  end subroutine evaluate_bea24

  pure subroutine evaluate_bea20(self, rupture)
    type(hypocenter_terms), intent(inout) :: self
    type(haz_rupture), intent(in) :: rupture
    integer, parameter :: n = n_along * n_down
    real(dp), dimension(n) :: origin_u, origin_t, d_hyp, weights
    real(dp) :: cot_dip, d_bot, rake, footprint(1)
    integer :: style, sense, j

    style = merge(strike_slip, dip_slip, is_strike_slip(rupture))
    self%n_senses = merge(2, 1, style == dip_slip .and. abs(rupture%rake) < 90)
    call make_room(self, n * self%n_senses)
    cot_dip = tan((90 - rupture%dip) * degree)
    d_bot = rupture%ztor + rupture%width * sin(rupture%dip * degree)
    origin_t = -rupture%ztor * cot_dip
    do j = 1, n_down
      origin_u((j - 1) * n_along + 1:j * n_along) = self%along * rupture%length
      d_hyp((j - 1) * n_along + 1:j * n_along) = self%down(j) * rupture%width
      weights((j - 1) * n_along + 1:j * n_along) = self%along_weights * self%down_weights(j, style)
    end do

    do sense = 1, self%n_senses
      rake = merge(rupture%rake, sign(180.0_dp, rupture%rake) - rupture%rake, sense == 1)
      call set_bea20(self%bea20(sense), style, rupture%magnitude, rake, rupture%dip, d_bot * cot_dip, d_bot, 0.0_dp, &
                     rupture%length, origin_u, origin_t, d_hyp, weights)
      call self%bea20(sense)%margin(1, [rupture%u], [rupture%t], footprint)
      self%reached = footprint(1) >= 0
      if (.not. self%reached) return
      call self%bea20(sense)%terms(1, [rupture%u], [rupture%t], self%values((sense - 1) * n + 1:sense * n), footprint)
      self%weights((sense - 1) * n + 1:sense * n) = weights / self%n_senses
    end do
  end subroutine evaluate_bea20

  !> f_D = slope * term, and phi_red = reduction.
  pure subroutine period_factors(self, flag, period, slope, reduction)
    type(hypocenter_terms), intent(in) :: self
    integer, intent(in) :: flag
    real(dp), intent(in) :: period
    real(dp), intent(out) :: slope, reduction
    real(dp) :: no_offset

    if (flag == bea20_flag) then
      call self%bea20(1)%coefficients(period, slope, no_offset, reduction)
    else
      slope = bea24_amplitude(variant_of(flag), self%bea24%magnitude, period)
      reduction = bea24_reduction(variant_of(flag), period)
    end if
  end subroutine period_factors

  pure subroutine make_room(self, n)
    type(hypocenter_terms), intent(inout) :: self
    integer, intent(in) :: n

    if (allocated(self%values)) then
      if (size(self%values) == n) return
      deallocate (self%values, self%weights)
    end if
    allocate (self%values(n), self%weights(n))
  end subroutine make_room

end module rupdir_haz_terms
