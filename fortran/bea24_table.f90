!> Bea24's centering term as a piecewise function of the radius, for calls with many sites.
!>
!> The term jumps at each 0.1 km step of rho. Inside a step it is smooth, but for at most one kink per arm, where a
!> point of the cap changes sign. A cell holds those kinks exactly, and a polynomial for the rest.
!> The table agrees with the sum to 1e-9, and lives only as long as the model that owns it.
module rupdir_bea24_table
  use rupdir_kinds, only: dp, pi
  use rupdir_bea24_centering, only: racetrack_arms, mean_predictor, point_count, last_negative_point, spacing, &
                                    points_per_km, step_slack
  use rupdir_sweep, only: sites_per_batch
  implicit none
  private
  public :: centering_table, build_table, look_up

  integer, parameter :: n_nodes = 6
  !> Chebyshev nodes on a cell, which runs from 0 to 1.
  real(dp), parameter :: nodes(n_nodes) = (1 - cos([1, 3, 5, 7, 9, 11] * (pi / 12))) / 2
  !> The term curves most at small radii, so the first steps are split.
  integer, parameter :: split_steps = 16, cells_per_split = 8, split_cells = split_steps * cells_per_split
  integer, parameter :: first_cell = cells_per_split  ! rho = 0.1 km

  !> A term that has changed sign adds weight * max(rho^2 - onset, 0) / (rho^2 + shift).
  type :: kink
    real(dp) :: weight, onset, shift
  end type kink

  type :: cell
    real(dp) :: newton(n_nodes)  !< divided differences of the smooth part
    type(kink) :: forward, backward
  end type cell

  type :: centering_table
    type(cell), allocatable :: cells(:, :)  !< (hypocenter, cell)
  end type centering_table

contains

  pure subroutine build_table(table, arms, max_radius)
    type(centering_table), intent(out) :: table
    type(racetrack_arms), intent(in) :: arms
    real(dp), intent(in) :: max_radius
    integer :: c, last_cell, batch

    last_cell = int(position(max(max_radius, spacing))) + 1
    allocate (table%cells(arms%n_hypocenters, first_cell:last_cell))
    batch = min(sites_per_batch(arms%n_hypocenters), 32)
    do c = first_cell, last_cell, batch
      call fit_cells(arms, c, min(batch, last_cell - c + 1), table%cells(:, c:))
    end do
  end subroutine build_table

  !> B9 for n radii between 0.1 km and the table's largest, and every hypocenter.
  pure subroutine look_up(table, n, rho, mean)
    type(centering_table), intent(in) :: table
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n)
    real(dp), intent(out) :: mean(n, size(table%cells, 1))
    real(dp) :: place(n), value
    integer :: which(n), i, h, k

    place = position(rho)
    which = int(place)
    place = place - which
    do h = 1, size(mean, 2)
      do i = 1, n
        associate (here => table%cells(h, which(i)))
          value = here%newton(n_nodes)
          do k = n_nodes - 1, 1, -1
            value = value * (place(i) - nodes(k)) + here%newton(k)
          end do
          mean(i, h) = value + kinks(here, rho(i)**2)
        end associate
      end do
    end do
  end subroutine look_up

  pure subroutine fit_cells(arms, first, n, cells)
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: first, n
    type(cell), intent(inout) :: cells(:, :)
    real(dp) :: rho(n_nodes, n), mean(n_nodes, n, arms%n_hypocenters), start, points
    integer :: c, h, k, order

    do c = 1, n
      rho(:, c) = radius(first + c - 1 + nodes)
    end do
    call mean_predictor(arms, size(rho), rho, mean)
    do c = 1, n
      start = radius(real(first + c - 1, dp))
      do h = 1, arms%n_hypocenters
        associate (here => cells(h, c))
          points = point_count(arms, h, int(rho(1, c) * points_per_km))
          here%forward = next_kink(arms, h, start, points)
          here%backward = next_kink(arms, arms%n_hypocenters + h, start, points)
          do k = 1, n_nodes
            here%newton(k) = mean(k, c, h) - kinks(here, rho(k, c)**2)
          end do
          do order = 1, n_nodes - 1
            do k = n_nodes, order + 1, -1
              here%newton(k) = (here%newton(k) - here%newton(k - 1)) * (1 / (nodes(k) - nodes(k - order)))
            end do
          end do
        end associate
      end do
    end do
  end subroutine fit_cells

  !> The first point of an arm's cap to change sign as the radius grows from rho.
  pure type(kink) function next_kink(arms, arm, rho, points)
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: arm
    real(dp), intent(in) :: rho, points
    real(dp) :: d

    associate (l => arms%length(arm))
      d = (last_negative_point(rho, l) + 1) * spacing
      next_kink = kink(weight=2 * arms%g_at_end(arm) / points, onset=(l + d)**2 + d**2, shift=l * (l + 2 * d))
    end associate
  end function next_kink

  pure real(dp) function kinks(here, rho2)
    type(cell), intent(in) :: here
    real(dp), intent(in) :: rho2

    associate (f => here%forward, b => here%backward)
      kinks = (f%weight * max(rho2 - f%onset, 0.0_dp) * (rho2 + b%shift) &
               + b%weight * max(rho2 - b%onset, 0.0_dp) * (rho2 + f%shift)) / ((rho2 + f%shift) * (rho2 + b%shift))
    end associate
  end function kinks

  !> The cell's number, plus the fraction of it that lies below rho.
  elemental real(dp) function position(rho)
    real(dp), intent(in) :: rho
    real(dp) :: steps

    steps = rho * points_per_km + step_slack
    position = min(steps * cells_per_split, steps + (split_cells - split_steps))
  end function position

  !> The inverse of position.
  elemental real(dp) function radius(place)
    real(dp), intent(in) :: place

    radius = (max(place / cells_per_split, place - (split_cells - split_steps)) - step_slack) * spacing
  end function radius

end module rupdir_bea24_table
