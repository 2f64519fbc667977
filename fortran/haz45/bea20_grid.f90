!> Bea20 over 100 by 10 hypocenters of one of HAZ's ruptures.
!>
!> Of f_G = f_S2 f_theta f_phi, only f_S2 has a value for each hypocenter. It depends on the site only through the
!> nearest point of the trace, so it serves again while HAZ moves a rupture down dip, or along beyond the site.
module rupdir_haz_bea20
  use rupdir_kinds, only: dp, degree
  use rupdir_bayless_terms, only: apply_f_theta
  use rupdir_bea20, only: bea20_model, bea20_parts, set_bea20, strike_slip, dip_slip
  use rupdir_haz_rupture, only: haz_rupture, is_strike_slip
  use rupdir_hypocenters, only: cell_weights, mai_along, mai_down_dip_slip, mai_down_strike_slip
  implicit none
  private
  public :: bea20_grid, start_grid, evaluate_grid, rake_of

  integer, parameter, public :: n_along = 100, n_down = 10, most_hypocenters = 2 * n_along * n_down

  type :: bea20_grid
    type(bea20_model) :: model  !< of the present rupture, with its first hypocenter alone
    real(dp) :: origin_t, t_bot, d_bot
    real(dp) :: along(n_along), along_weights(n_along), down(n_down), down_weights(n_down, 2)
    logical :: pooled  !< whether hypocenters that share their term count as one
    real(dp) :: listed_for(4)  !< the nearest point's U, and the length, width and rake
    integer :: n
    integer, allocatable :: column(:)  !< each one's place along strike
    real(dp), allocatable :: f_s2(:)
  end type bea20_grid

contains

  pure subroutine start_grid(self, pooled)
    type(bea20_grid), intent(out) :: self
    logical, intent(in) :: pooled

    call cell_weights(mai_along, self%along, self%along_weights)
    call cell_weights(mai_down_strike_slip, self%down, self%down_weights(:, strike_slip))
    call cell_weights(mai_down_dip_slip, self%down, self%down_weights(:, dip_slip))
    allocate (self%column(most_hypocenters), self%f_s2(most_hypocenters))
    self%pooled = pooled
    self%listed_for = -1
  end subroutine start_grid

  !> The first n terms and weights, with n = 0 beyond R_max. The weights must be left as they are between calls.
  pure subroutine evaluate_grid(self, rupture, n, terms, weights)
    type(bea20_grid), intent(inout) :: self
    type(haz_rupture), intent(in) :: rupture
    integer, intent(out) :: n
    real(dp), intent(inout) :: terms(most_hypocenters), weights(most_hypocenters)
    real(dp) :: cot_dip, margin(1), r(1), f_g(1), f_dist(1), nearest, wanted(4)
    real(dp) :: angles(n_along), across(n_along)
    integer :: style, h

    style = merge(strike_slip, dip_slip, is_strike_slip(rupture%rake))
    cot_dip = tan((90 - rupture%dip) * degree)
    self%origin_t = -rupture%ztor * cot_dip
    self%d_bot = rupture%ztor + rupture%width * sin(rupture%dip * degree)
    self%t_bot = self%d_bot * cot_dip
    call set_bea20(self%model, style, rupture%magnitude, rupture%rake, rupture%dip, self%t_bot, self%d_bot, 0.0_dp, &
                   rupture%length, self%along(:1) * rupture%length, [self%origin_t], self%down(:1) * rupture%width, &
                   [1.0_dp])
    call self%model%margin(1, [rupture%u], [rupture%t], margin)
    n = 0
    if (margin(1) < 0) return

    nearest = min(max(rupture%u, 0.0_dp), rupture%length)
    if (abs(rupture%rake) >= 90) nearest = 0  ! no slip runs along strike, so no travel that way counts
    wanted = [nearest, rupture%length, rupture%width, rupture%rake]
    if (any(abs(wanted - self%listed_for) > 0)) call list_hypocenters(self, rupture, style, nearest, weights)
    self%listed_for = wanted

    call bea20_parts(self%model, 1, [rupture%u], [rupture%t], r, f_g, f_dist)
    if (style == strike_slip) then
      angles = 1
      across = rupture%t - self%origin_t
      call apply_f_theta(n_along, rupture%u - self%along * rupture%length, across, angles)
    else
      angles = f_g(1) / self%f_s2(1)
    end if
    n = self%n
    do h = 1, n
      terms(h) = (self%f_s2(h) * angles(self%column(h)) - self%model%f_g0) * f_dist(1)
    end do
  end subroutine evaluate_grid

  !> The mechanism code does not say which way an oblique rupture slips along strike, so both senses are taken.
  pure real(dp) function rake_of(rupture, sense)
    type(haz_rupture), intent(in) :: rupture
    integer, intent(in) :: sense

    rake_of = merge(rupture%rake, sign(180.0_dp, rupture%rake) - rupture%rake, sense == 1)
  end function rake_of

  !> f_S2 and the weights, along strike first, then down dip, then by sense.
  pure subroutine list_hypocenters(self, rupture, style, nearest, weights)
    type(bea20_grid), intent(inout) :: self
    type(haz_rupture), intent(in) :: rupture
    integer, intent(in) :: style
    real(dp), intent(in) :: nearest
    real(dp), intent(out) :: weights(most_hypocenters)
    real(dp), parameter :: zeros(n_along * n_down) = 0
    type(bea20_model) :: upright
    real(dp), dimension(n_along * n_down) :: origins, d_hyp, r, f_dist
    real(dp) :: f_s2(n_along, n_down), row_weight
    integer :: n_senses, sense, i, j, n

    n_senses = merge(2, 1, style == dip_slip .and. abs(rupture%rake) < 90)
    do j = 1, n_down
      origins((j - 1) * n_along + 1:j * n_along) = self%along * rupture%length
      d_hyp((j - 1) * n_along + 1:j * n_along) = self%down(j) * rupture%width
    end do
    n = 0
    do sense = 1, n_senses
      ! On the trace of a vertical rupture the angles' factors are 1, and f_G is f_S2.
      call set_bea20(upright, style, rupture%magnitude, rake_of(rupture, sense), 90.0_dp, 0.0_dp, 1.0_dp, 0.0_dp, &
                     rupture%length, origins, zeros, d_hyp, zeros)
      call bea20_parts(upright, 1, [nearest], [0.0_dp], r, f_s2, f_dist)
      row_weight = 0
      do j = 1, n_down
        row_weight = row_weight + self%down_weights(j, style) / n_senses
        if (self%pooled .and. j < n_down) then  ! the model sets a floor under the depth of a hypocenter
          if (all(f_s2(:, j + 1) <= f_s2(:, j))) cycle
        end if
        do i = 1, n_along
          if (self%pooled .and. style == dip_slip .and. n > 0) then  ! and it counts travel in one direction only
            if (abs(f_s2(i, j) - self%f_s2(n)) <= 0) then
              weights(n) = weights(n) + self%along_weights(i) * row_weight
              cycle
            end if
          end if
          n = n + 1
          self%f_s2(n) = f_s2(i, j)
          self%column(n) = i
          weights(n) = self%along_weights(i) * row_weight
        end do
        row_weight = 0
      end do
    end do
    self%n = n
  end subroutine list_hypocenters

end module rupdir_haz_bea20
