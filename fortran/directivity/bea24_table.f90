!> Bea24's centering term as a piecewise function of the radius, for calls with many sites.
!>
!> The term jumps at each 0.1 km step of rho. Inside a step it is smooth, but for at most one kink per arm, where a
!> point of the cap changes sign. A cell holds those kinks exactly, and a polynomial for the rest.
!> The table agrees with the sum to 2e-9 in f_D, and lives only as long as the model that owns it.
module rupdir_bea24_table
  use rupdir_kinds, only: dp, pi
  use rupdir_bea24_centering, only: racetrack_arms, racetrack_sums, last_negative_point
  use rupdir_bea24_sides, only: spacing, points_per_km, step_slack
  implicit none
  private
  public :: centering_table, build_table, allocate_table, fill_batch, batch_bounds, look_up

  !> The term curves most at small radii. So the first steps are split, and the polynomials lose degrees farther out.
  integer, parameter :: split_steps = 10, cells_per_split = 8, split_cells = split_steps * cells_per_split
  integer, parameter :: n_nodes = 6
  integer, parameter :: four_nodes_from = 120, three_nodes_from = 280  !< cells that begin a batch, at 5 and 21 km
  integer, parameter :: first_cell = cells_per_split  ! rho = 0.1 km
  integer, parameter :: cells_per_batch = 16
  integer, parameter, public :: most_cells = 1000  ! beyond rho = 80 km, the largest R_max

  integer, parameter, public :: cell_size = n_nodes + 2  !< at most, for each hypocenter

  type :: centering_table
    !> A cell holds d of each arm's next point to change sign. Then come the coefficients of the rest of the sum,
    !> by rising power, each for the distinct hypocenters alone: reading the table is what costs.
    real(dp), allocatable :: cells(:, :)
    integer :: n_batches = 0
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
    allocate (table%cells(size(arms%length) + n_nodes * arms%n_distinct, first_cell:last_cell))
    table%n_batches = (last_cell - first_cell) / cells_per_batch + 1
  end subroutine allocate_table

  pure subroutine batch_bounds(table, batch, first, last)
    type(centering_table), intent(in) :: table
    integer, intent(in) :: batch
    integer, intent(out) :: first, last

    first = first_cell + (batch - 1) * cells_per_batch
    last = min(first + cells_per_batch - 1, ubound(table%cells, 2))
  end subroutine batch_bounds

  pure subroutine fill_batch(table, arms, batch)
    type(centering_table), intent(inout) :: table
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: batch
    integer :: first, last

    call batch_bounds(table, batch, first, last)
    call fit_cells(arms, first, last - first + 1, table%cells(:, first:last))
  end subroutine fill_batch

  !> B9 for n radii between 0.1 km and the table's largest, and every hypocenter.
  pure subroutine look_up(table, arms, n, rho, mean)
    type(centering_table), intent(in) :: table
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n)
    real(dp), intent(out) :: mean(arms%n_hypocenters * n)
    real(dp) :: place(n)
    integer :: which(n), i, h, m

    place = position(rho)
    which = int(place)
    place = place - which
    m = arms%n_hypocenters
    if (m == 1) then
      call look_up_one(size(arms%length), table%cells, arms%length, arms%g_at_end, arms%side_points(1), n, which, &
                       place, rho, mean)
      return
    end if
    do i = 1, n
      associate (of_site => mean((i - 1) * m + 1:i * m))
        call look_up_at(arms%n_distinct, size(arms%length), table%cells(:, which(i)), which(i), arms%length, &
                        arms%g_at_end, arms%side_points, place(i), rho(i), of_site)
        !GCC$ ivdep
        do h = 1, m - arms%n_distinct
          of_site(m + 1 - h) = of_site(h)
        end do
      end associate
    end do
  end subroutine look_up

  !> For one hypocenter, with the vector loop over radii.
  pure subroutine look_up_one(n_arms, cells, length, g_at_end, side_points, n, which, place, rho, mean)
    integer, intent(in) :: n_arms, n, which(n)
    real(dp), intent(in) :: length(n_arms), g_at_end(n_arms), side_points
    real(dp), intent(in), contiguous :: cells(:, first_cell:)
    real(dp), intent(in) :: place(n), rho(n)
    real(dp), intent(out) :: mean(n)
    real(dp) :: d(n, 2), smooth, ends(2), g(2)
    integer :: i, k

    do i = 1, n
      d(i, 1) = cells(1, which(i))
      d(i, 2) = cells(n_arms, which(i))
      smooth = cells(n_arms + n_nodes, which(i))
      !GCC$ unroll 16
      do k = n_nodes - 1, 1, -1
        smooth = smooth * place(i) + cells(n_arms + k, which(i))
      end do
      mean(i) = smooth
    end do
    ends = [length(1), length(n_arms)]
    g = [g_at_end(1), g_at_end(n_arms)]
    mean = mean + kink(ends(1), g(1), d(:, 1), rho)
    mean = (mean + kink(ends(2), g(2), d(:, 2), rho)) / (side_points + 2 * step_of(which))
  end subroutine look_up_one

  !> For one radius, with the vector loop over hypocenters.
  pure subroutine look_up_at(m, n_arms, cell, which, length, g_at_end, side_points, place, rho, mean)
    integer, intent(in) :: m, n_arms, which
    real(dp), intent(in) :: cell(n_arms + n_nodes * m), length(n_arms), g_at_end(n_arms), side_points(m), place, rho
    real(dp), intent(out) :: mean(m)
    real(dp) :: kinks(n_arms), cap_points
    integer :: h, k

    kinks = kink(length, g_at_end, cell(:n_arms), rho)
    mean = kinks(:m) + kinks(n_arms:n_arms - m + 1:-1)
    do k = 4, nodes_in(which)
      mean = mean + cell(n_arms + (k - 1) * m + 1:n_arms + k * m) * place**(k - 1)
    end do
    cap_points = 2 * step_of(which)
    do h = 1, m
      k = n_arms + h
      mean(h) = (mean(h) + cell(k) + place * (cell(k + m) + place * cell(k + 2 * m))) / (side_points(h) + cap_points)
    end do
  end subroutine look_up_at

  !> What the point d of an arm's cap adds to the sum, once its term has changed sign.
  elemental real(dp) function kink(length, g_at_end, d, rho)
    real(dp), intent(in) :: length, g_at_end, d, rho

    kink = 2 * g_at_end * max(rho**2 - (length + d)**2 - d**2, 0.0_dp) / (rho**2 + length * (length + 2 * d))
  end function kink

  !> n(rho), anywhere in a cell
  elemental integer function step_of(cell)
    integer, intent(in) :: cell

    step_of = max(cell / cells_per_split, cell - (split_cells - split_steps))
  end function step_of

  pure integer function nodes_in(cell)
    integer, intent(in) :: cell

    nodes_in = merge(3, merge(4, n_nodes, cell >= four_nodes_from), cell >= three_nodes_from)
  end function nodes_in

  pure subroutine fit_cells(arms, first, n, cells)
    type(racetrack_arms), intent(in) :: arms
    integer, intent(in) :: first, n
    real(dp), intent(out) :: cells(size(arms%length) + n_nodes * arms%n_distinct, n)
    real(dp) :: nodes(n_nodes), to_powers(n_nodes, n_nodes), rho(n_nodes * n), sums(arms%n_hypocenters, size(rho))
    real(dp) :: kinks(size(arms%length))
    integer :: c, j, k, m, last, used

    m = arms%n_distinct
    last = size(arms%length)
    used = nodes_in(first)
    call chebyshev_nodes(used, nodes, to_powers)
    do c = 1, n
      rho((c - 1) * used + 1:c * used) = radius(first + c - 1 + nodes(:used))
    end do
    call racetrack_sums(arms, used * n, rho, sums)
    cells = 0
    do c = 1, n
      cells(:last, c) = (last_negative_point(radius(real(first + c - 1, dp)), arms%length) + 1) * spacing
      do j = 1, used
        kinks = kink(arms%length, arms%g_at_end, cells(:last, c), rho((c - 1) * used + j))
        associate (smooth => sums(:m, (c - 1) * used + j))
          smooth = smooth - kinks(:m) - kinks(last:last - m + 1:-1)
          if (m == 1) then
            cells(last + 1:, c) = cells(last + 1:, c) + to_powers(:, j) * smooth(1)
            cycle
          end if
          do k = 1, used
            associate (coefficients => cells(last + (k - 1) * m + 1:last + k * m, c))
              coefficients = coefficients + to_powers(k, j) * smooth
            end associate
          end do
        end associate
      end do
    end do
  end subroutine fit_cells

  !> n nodes on a cell, which runs from 0 to 1. Column j has the coefficients of the polynomial that is 1 at node j
  !> and 0 at the others.
  pure subroutine chebyshev_nodes(n, nodes, to_powers)
    integer, intent(in) :: n
    real(dp), intent(out) :: nodes(n_nodes), to_powers(n_nodes, n_nodes)
    integer :: j, k

    nodes(:n) = (1 - cos([(2 * j - 1, j=1, n)] * (pi / (2 * n)))) / 2
    to_powers = 0
    to_powers(1, :) = 1
    do j = 1, n
      do k = 1, n
        if (k == j) cycle
        to_powers(:, j) = ([0.0_dp, to_powers(:n_nodes - 1, j)] - nodes(k) * to_powers(:, j)) / (nodes(j) - nodes(k))
      end do
    end do
  end subroutine chebyshev_nodes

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
