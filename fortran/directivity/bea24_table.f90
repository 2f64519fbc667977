!> Bea24's centering term as a piecewise function of the radius, for calls with many sites.
!>
!> The term jumps at each 0.1 km step of rho. Inside a step it is smooth, but for at most one kink per arm, where a
!> point of the cap changes sign. A cell holds those kinks exactly, and a polynomial for the rest.
!> The table agrees with the sum to 1e-8 (1e-11 for ruptures of real length),
!> and lives only as long as the model that owns it.
module rupdir_bea24_table
  use rupdir_kinds, only: dp, pi
  use rupdir_bea24_centering, only: racetrack_arms, mean_predictor, point_count, last_negative_point, spacing, &
                                    points_per_km, step_slack
  use rupdir_sweep, only: sites_per_batch
  implicit none
  private
  public :: centering_table, build_table, allocate_table, fill_batch, batch_bounds, look_up

  integer, parameter :: n_nodes = 6
  !> Chebyshev nodes on a cell, which runs from 0 to 1.
  real(dp), parameter :: nodes(n_nodes) = (1 - cos([1, 3, 5, 7, 9, 11] * (pi / 12))) / 2
  !> The term curves most at small radii, so the first steps are split.
  integer, parameter :: split_steps = 16, cells_per_split = 8, split_cells = split_steps * cells_per_split
  integer, parameter :: first_cell = cells_per_split  ! rho = 0.1 km
  integer, parameter, public :: most_cells = 1000  ! beyond rho = 80 km, the largest R_max

  !> A cell holds the divided differences of the smooth part, and then the kinks of the forward and the backward arm.
  !> A term that has changed sign adds weight * max(rho^2 - onset, 0) / (rho^2 + shift).
  integer, parameter :: forward = n_nodes, backward = n_nodes + 3, weight = 1, onset = 2, shift = 3
  integer, parameter, public :: cell_size = n_nodes + 6

  type :: centering_table
    real(dp), allocatable :: cells(:, :, :)  !< (hypocenter, cell_size, cell)
    integer :: cells_per_batch = 0, n_batches = 0
  end type centering_table

contains

  pure subroutine build_table(table, arms, max_radius)
    type(centering_table), intent(out) :: table
    type(racetrack_arms), intent(in) :: arms
    real(dp), intent(in) :: max_radius
    integer :: k

    call allocate_table(table, arms, max_radius)
    do k = 1, table%n_batches
      call fill_batch(table, arms, k)
    end do
  end subroutine build_table

  pure subroutine allocate_table(table, arms, max_radius)
    type(centering_table), intent(out) :: table
    type(racetrack_arms), intent(in) :: arms
    real(dp), intent(in) :: max_radius
    integer :: last_cell

    last_cell = int(position(max(max_radius, spacing))) + 1
    allocate (table%cells(arms%n_hypocenters, cell_size, first_cell:last_cell))
    table%cells_per_batch = min(sites_per_batch(arms%n_hypocenters), 32)
    table%n_batches = (last_cell - first_cell) / table%cells_per_batch + 1
  end subroutine allocate_table

  pure subroutine batch_bounds(table, batch, first, last)
    type(centering_table), intent(in) :: table
    integer, intent(in) :: batch
    integer, intent(out) :: first, last

    first = first_cell + (batch - 1) * table%cells_per_batch
    last = min(first + table%cells_per_batch - 1, ubound(table%cells, 3))
  end subroutine batch_bounds

  pure subroutine fill_batch(table, arms, batch)
    type(centering_table), intent(inout) :: table
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: batch
    integer :: first, last

    call batch_bounds(table, batch, first, last)
    call fit_cells(arms, first, last - first + 1, table%cells(:, :, first:last))
  end subroutine fill_batch

  !> B9 for n radii between 0.1 km and the table's largest, and every hypocenter.
  pure subroutine look_up(table, n, rho, mean)
    type(centering_table), intent(in) :: table
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n)
    real(dp), intent(out) :: mean(size(table%cells, 1), n)

    call evaluate(size(mean, 1), ubound(table%cells, 3), table%cells, n, rho, mean)
  end subroutine look_up

  pure subroutine evaluate(n_hypocenters, last_cell, cells, n, rho, mean)
    integer, intent(in) :: n_hypocenters, last_cell, n
    real(dp), intent(in) :: cells(n_hypocenters, cell_size, first_cell:last_cell), rho(n)
    real(dp), intent(out) :: mean(n_hypocenters * n)
    real(dp) :: place(n)
    integer :: which(n), i, h

    place = position(rho)
    which = int(place)
    place = place - which
    if (n_hypocenters == 1) then
      do i = 1, n
        mean(i) = cell_value(1, cells(1, 1, which(i)), 1, place(i), rho(i)**2)
      end do
    else
      do i = 1, n
        do h = 1, n_hypocenters
          mean((i - 1) * n_hypocenters + h) = cell_value(n_hypocenters, cells(1, 1, which(i)), h, place(i), rho(i)**2)
        end do
      end do
    end if
  end subroutine evaluate

  pure real(dp) function cell_value(n_hypocenters, cell, h, place, rho2)
    integer, intent(in) :: n_hypocenters, h
    real(dp), intent(in) :: cell(n_hypocenters, cell_size), place, rho2
    integer :: k

    cell_value = cell(h, n_nodes)
    !GCC$ unroll 16
    do k = n_nodes - 1, 1, -1
      cell_value = cell_value * (place - nodes(k)) + cell(h, k)
    end do
    cell_value = cell_value + kinks(n_hypocenters, cell, h, rho2)
  end function cell_value

  pure real(dp) function kinks(n_hypocenters, cell, h, rho2)
    integer, intent(in) :: n_hypocenters, h
    real(dp), intent(in) :: cell(n_hypocenters, cell_size), rho2
    real(dp) :: under_forward, under_backward

    under_forward = rho2 + cell(h, forward + shift)
    under_backward = rho2 + cell(h, backward + shift)
    kinks = (cell(h, forward + weight) * max(rho2 - cell(h, forward + onset), 0.0_dp) * under_backward &
             + cell(h, backward + weight) * max(rho2 - cell(h, backward + onset), 0.0_dp) * under_forward) &
            / (under_forward * under_backward)
  end function kinks

  pure subroutine fit_cells(arms, first, n, cells)
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: first, n
    real(dp), intent(out) :: cells(arms%n_hypocenters, cell_size, n)
    real(dp) :: rho(n_nodes, n), mean(arms%n_hypocenters, n_nodes, n), start, d, newton(n_nodes)
    integer :: c, h, k, order, side, arm, n_hypocenters

    n_hypocenters = arms%n_hypocenters
    do c = 1, n
      rho(:, c) = radius(first + c - 1 + nodes)
    end do
    call mean_predictor(arms, size(rho), rho, mean)
    do c = 1, n
      start = radius(real(first + c - 1, dp))
      do h = 1, n_hypocenters
        do side = forward, backward, backward - forward
          ! The first point of the arm's cap to change sign as the radius grows from the cell's start.
          arm = merge(h, n_hypocenters + h, side == forward)
          d = (last_negative_point(start, arms%length(arm)) + 1) * spacing
          cells(h, side + weight, c) = 2 * arms%g_at_end(arm) / point_count(arms, h, int(rho(1, c) * points_per_km))
          cells(h, side + onset, c) = (arms%length(arm) + d)**2 + d**2
          cells(h, side + shift, c) = arms%length(arm) * (arms%length(arm) + 2 * d)
        end do
        do k = 1, n_nodes
          newton(k) = mean(h, k, c) - kinks(n_hypocenters, cells(1, 1, c), h, rho(k, c)**2)
        end do
        !GCC$ unroll 16
        do order = 1, n_nodes - 1
          !GCC$ unroll 16
          do k = n_nodes, order + 1, -1
            newton(k) = (newton(k) - newton(k - 1)) * (1 / (nodes(k) - nodes(k - order)))
          end do
        end do
        cells(h, :n_nodes, c) = newton
      end do
    end do
  end subroutine fit_cells

  !> The cell's number, plus the fraction of it that lies below rho.
  elemental real(dp) function position(rho)
    real(dp), intent(in) :: rho

    position = rho * points_per_km + step_slack
    position = min(position * cells_per_split, position + (split_cells - split_steps))
  end function position

  !> The inverse of position.
  elemental real(dp) function radius(place)
    real(dp), intent(in) :: place

    radius = (max(place / cells_per_split, place - (split_cells - split_steps)) - step_slack) * spacing
  end function radius

end module rupdir_bea24_table
