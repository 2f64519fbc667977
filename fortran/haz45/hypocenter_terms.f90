!> The models' terms over the hypocenters of one of HAZ's ruptures. f_D is the term times a factor of the period.
module rupdir_haz_terms
  use rupdir_kinds, only: dp
  use rupdir_bea24, only: bea24_model, set_bea24, set_size_and_depth, bea24_terms, bea24_reaches, bea24_amplitude, &
                          bea24_reduction
  use rupdir_haz_bea20, only: bea20_grid, evaluate_grid, most_hypocenters, n_along, start_grid
  use rupdir_haz_flags, only: bea20_flag, centering_of, is_weighted, variant_of
  use rupdir_haz_rupture, only: haz_rupture
  use rupdir_hypocenters, only: cell_weights, melgar_hayes_along
  implicit none
  private
  public :: hypocenter_terms, start_terms, evaluate_terms, period_factors

  !> One object serves one family of flags.
  type :: hypocenter_terms
    type(haz_rupture) :: rupture
    integer :: n  !< of the values and weights; 0 if the site is beyond R_max
    real(dp), allocatable :: values(:), weights(:)
    type(bea24_model) :: bea24
    real(dp) :: along(n_along), bea24_length  !< Bea24's hypocenters, and the length that it is set up for
    type(bea20_grid) :: bea20
  end type hypocenter_terms

contains

  !> If pooled, hypocenters that are bound to share their term count as one.
  pure subroutine start_terms(self, model, pooled)
    type(hypocenter_terms), intent(out) :: self
    integer, intent(in) :: model
    logical, intent(in) :: pooled
    integer :: i

    if (model == bea20_flag) then
      allocate (self%values(most_hypocenters), self%weights(most_hypocenters))
      call start_grid(self%bea20, pooled)
      return
    end if
    allocate (self%values(n_along), self%weights(n_along))
    if (is_weighted(model)) then
      call cell_weights(melgar_hayes_along, self%along, self%weights)
    else
      self%along = [(i / (n_along + 1.0_dp), i=1, n_along)]
      self%weights(:) = 1.0_dp / n_along
    end if
    self%bea24_length = -1
  end subroutine start_terms

  pure subroutine evaluate_terms(self, model, rupture)
    type(hypocenter_terms), intent(inout) :: self
    integer, intent(in) :: model
    type(haz_rupture), intent(in) :: rupture

    self%rupture = rupture
    if (model == bea20_flag) then
      call evaluate_grid(self%bea20, rupture, self%n, self%values, self%weights)
      return
    end if
    self%n = merge(n_along, 0, bea24_reaches(rupture%magnitude, rupture%t, rupture%r_y0, rupture%ztor))
    if (self%n == 0) return
    ! HAZ moves a rupture of one length all over its fault, so the arms seldom need setting up.
    if (abs(self%bea24_length - rupture%length) > 0) then
      call set_bea24(self%bea24, variant_of(model), centering_of(model), rupture%magnitude, 0.0_dp, rupture%ztor, &
                     0.0_dp, rupture%length, self%along * rupture%length, self%weights, 1)
      self%bea24_length = rupture%length
    end if
    call set_size_and_depth(self%bea24, rupture%magnitude, rupture%ztor)
    call bea24_terms(self%bea24, 1, [rupture%u], [rupture%t], [rupture%r_y0], self%values)
  end subroutine evaluate_terms

  !> f_D = slope * term, with slope >= 0, and phi_red = reduction.
  pure subroutine period_factors(self, model, period, slope, reduction)
    type(hypocenter_terms), intent(in) :: self
    integer, intent(in) :: model
    real(dp), intent(in) :: period
    real(dp), intent(out) :: slope, reduction
    real(dp) :: no_offset

    if (model == bea20_flag) then
      call self%bea20%model%coefficients(period, slope, no_offset, reduction)
    else
      slope = bea24_amplitude(variant_of(model), self%rupture%magnitude, period)
      reduction = bea24_reduction(variant_of(model), period)
    end if
  end subroutine period_factors

end module rupdir_haz_terms
