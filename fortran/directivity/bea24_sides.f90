!> The sums along the sides of Bea24's racetrack, B7 in docs/bea24.md:
!>
!>     side(L) = sum_{i=0..n(L)} g(x_i) |x_i^2 - rho^2| / (x_i^2 + rho^2),     x_i = 0.1 i km
!>
!> Without its bars a term is negative up to x = rho and positive after it. So with T(p), the sum of the first p terms
!> without bars, side = T(n(L) + 1) - 2 T(min(n(L), n(rho)) + 1), and one running sum serves every arm.
!>
!> Those terms are smooth, and their only singularities lie on the imaginary axis. A run of points that is at most an
!> eighth as long as its distance from x = 0 is therefore summed to 1e-12 by the 4-point Gauss rule of its evenly
!> spaced points. The 3,000 points of a 300 km arm make 59 runs.
module rupdir_bea24_sides
  use rupdir_kinds, only: dp
  use rupdir_vector_math, only: log_in_place
  implicit none
  private
  public :: side_runs, set_sides, side_sums, side_sums_of_each, log_travel, count_steps

  real(dp), parameter, public :: spacing = 0.1_dp  !< km between points, and the least radius
  real(dp), parameter, public :: points_per_km = 10
  real(dp), parameter, public :: step_slack = 1.0e-9_dp  !< so that 0.3 km is three steps in spite of round-off

  !> The columns of a table of runs: x^2 at the four nodes, g times the weight at each, and the sum of those.
  integer, parameter :: x2 = 0, g = 4, total_g = 9
  integer, parameter :: outer_weight = 9, inner_weight = 10, run_columns = 10  !< while it is being filled
  integer, parameter :: few_radii = 8  !< below this many, the vector loop runs over runs and not over radii

  type :: side_runs
    real(dp) :: cos_rake
    !> The first n_whole runs follow one another from x = 0. Then each arm has one for the points that it has left.
    real(dp), allocatable :: runs(:, :)
    integer :: n_whole, most_points
    integer, allocatable :: arms(:, :)  !< each one's number of points, and of whole runs
  end type side_runs

contains

  !> x <- g(x) = ln sqrt(9 + x^2 cos^2(rake)), B1
  pure subroutine log_travel(n, cos_rake, x)
    integer, intent(in) :: n
    real(dp), intent(in) :: cos_rake
    real(dp), intent(inout) :: x(n)

    x = 9 + (x * cos_rake)**2
    call log_in_place(n, x)
    x = x / 2
  end subroutine log_travel

  !> n(a), the number of whole steps in a length
  elemental integer function steps_in(a)
    real(dp), intent(in) :: a

    steps_in = int(a * points_per_km + step_slack)
  end function steps_in

  !> The same for a whole array, since a function of another module is not inlined.
  pure subroutine count_steps(n, a, steps)
    integer, intent(in) :: n
    real(dp), intent(in) :: a(n)
    real(dp), intent(out) :: steps(n)

    steps = steps_in(a)
  end subroutine count_steps

  !> Runs have 4 points up to the 64th, and then eight runs take each doubling.
  elemental integer function whole_runs_in(points)
    integer, intent(in) :: points
    integer :: doublings

    doublings = bit_size(points) - 6 - leadz(ior(points, 32))
    whole_runs_in = 8 * doublings + ishft(points, -2 - doublings)
  end function whole_runs_in

  !> The inverse.
  elemental integer function points_in(runs)
    integer, intent(in) :: runs
    integer :: doublings

    doublings = max(ishft(runs, -3) - 1, 0)
    points_in = shiftl(runs - 8 * doublings, 2 + doublings)
  end function points_in

  pure subroutine set_sides(self, n, lengths, cos_rake)
    type(side_runs), intent(out) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: lengths(n), cos_rake
    integer :: i, m

    allocate (self%arms(n, 2))
    self%cos_rake = cos_rake
    self%arms(:, 1) = steps_in(lengths) + 1
    self%arms(:, 2) = whole_runs_in(self%arms(:, 1))
    self%most_points = maxval(self%arms(:, 1))
    m = whole_runs_in(self%most_points)
    self%n_whole = m
    allocate (self%runs(m + n, run_columns))
    do i = 1, m
      self%runs(i, 1) = points_in(i - 1)
      self%runs(i, 2) = points_in(i)
    end do
    self%runs(m + 1:, 1) = points_in(self%arms(:, 2))
    self%runs(m + 1:, 2) = self%arms(:, 1)
    self%runs(:, run_columns) = cos_rake
    call fill_runs(m + n, self%runs)
  end subroutine set_sides

  !> On entry, the first two columns say how many points lie before each run and up to its end, and the last has
  !> the cosine of the rake.
  pure subroutine fill_runs(n, runs)
    integer, intent(in) :: n
    real(dp), intent(inout) :: runs(n, run_columns)
    real(dp) :: m, middle, b(3), gap, outer, inner, x(4)
    integer :: i

    !GCC$ ivdep
    do i = 1, n
      m = runs(i, 2) - runs(i, 1)
      middle = (runs(i, 1) + runs(i, 2) - 1) * (spacing / 2)
      ! The recurrence of the polynomials that are orthogonal on m evenly spaced points, and the fourth one's roots.
      b = max(m**2 - [1, 4, 9], 0.0_dp) * (spacing**2 * [1 / 12.0_dp, 1 / 15.0_dp, 9 / 140.0_dp])
      gap = sqrt((b(1) - b(3))**2 + b(2) * (b(2) + 2 * (b(1) + b(3))))
      outer = (b(1) + b(2) + b(3) + gap) / 2
      inner = max(outer - gap, 0.0_dp)
      runs(i, outer_weight) = m * (b(1) - inner) / (2 * gap + 1.0e-30_dp)
      x = middle + [-sqrt(outer), sqrt(outer), -sqrt(inner), sqrt(inner)]
      runs(i, x2 + 1:x2 + 4) = x**2
      runs(i, g + 1:g + 4) = x * runs(i, run_columns)
      runs(i, inner_weight) = m / 2 - runs(i, outer_weight)
    end do
    call log_travel(4 * n, 1.0_dp, runs(:, g + 1:g + 4))
    !GCC$ ivdep
    do i = 1, n
      x(:2) = runs(i, g + 1:g + 2) * runs(i, outer_weight)
      x(3:) = runs(i, g + 3:g + 4) * runs(i, inner_weight)
      runs(i, g + 1:g + 4) = x
      runs(i, total_g) = (x(1) + x(2)) + (x(3) + x(4))
    end do
  end subroutine fill_runs

  !> For n radii and every arm.
  pure subroutine side_sums(self, n, rho, side)
    type(side_runs), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: rho(n)
    real(dp), intent(out) :: side(n * size(self%arms, 1))  !< the radii of one arm together
    real(dp) :: sums(n, 0:size(self%runs, 1) + 1)
    integer :: turn(n), k

    call run_sums(size(self%runs, 1), self%runs, n, rho, sums(:, 1:))
    sums(:, 0) = 0
    do k = 1, self%n_whole
      sums(:, k) = sums(:, k) + sums(:, k - 1)
    end do
    associate (to_turn => sums(:, ubound(sums, 2)))
      turn = min(points_to_turn(rho), self%most_points)
      to_turn = self%cos_rake
      call total_up_to(n, turn, rho, sums(:, :self%n_whole), to_turn)
      if (n == 1) then
        do k = 1, size(side)
          side(k) = signed(sums(1, self%arms(k, 2)) + sums(1, self%n_whole + k), self%arms(k, 1), to_turn(1), turn(1))
        end do
      else
        do k = 1, size(self%arms, 1)
          side((k - 1) * n + 1:k * n) = signed(sums(:, self%arms(k, 2)) + sums(:, self%n_whole + k), self%arms(k, 1), &
                                               to_turn, turn)
        end do
      end if
    end associate
  end subroutine side_sums

  !> For n ruptures, each with its own two arms, rake and radius.
  pure subroutine side_sums_of_each(n, lengths, cos_rake, rho, side)
    integer, intent(in) :: n
    real(dp), intent(in) :: lengths(n, 2), cos_rake(n), rho(n)
    real(dp), intent(out) :: side(n, 2)
    real(dp) :: sums(n, 0:whole_runs_in(steps_in(maxval(lengths)) + 1)), own(n, run_columns), to_turn(n)
    integer :: points(n, 2), turn(n), k

    sums(:, 0) = 0
    do k = 1, ubound(sums, 2)
      sums(:, k) = sums(:, k - 1)
      own(:, 1) = points_in(k - 1)
      own(:, 2) = points_in(k)
      own(:, run_columns) = cos_rake
      call add_own_runs(n, own, rho, sums(:, k))
    end do
    points = steps_in(lengths) + 1
    turn = min(points_to_turn(rho), max(points(:, 1), points(:, 2)))
    to_turn = cos_rake
    call total_up_to(n, turn, rho, sums, to_turn)
    do k = 1, 2
      side(:, k) = cos_rake
      call total_up_to(n, points(:, k), rho, sums, side(:, k))
      side(:, k) = signed(side(:, k), points(:, k), to_turn, turn)
    end do
  end subroutine side_sums_of_each

  !> How many terms are negative without their bars.
  elemental integer function points_to_turn(rho)
    real(dp), intent(in) :: rho

    points_to_turn = steps_in(min(rho, 1.0e5_dp)) + 1
  end function points_to_turn

  !> A side, from T of its own points and T of those before the turn.
  elemental real(dp) function signed(total, points, to_turn, turn)
    real(dp), intent(in) :: total, to_turn
    integer, intent(in) :: points, turn

    signed = total - 2 * (total + merge(1, 0, turn < points) * (to_turn - total))
  end function signed

  !> T for a number of points of each radius's own, from the running sums over whole runs.
  pure subroutine total_up_to(n, points, rho, sums, total)
    integer, intent(in) :: n, points(n)
    real(dp), intent(in) :: rho(n), sums(:, 0:)
    real(dp), intent(inout) :: total(n)  !< on entry, the cosine of the rake
    real(dp) :: own(n, run_columns)
    integer :: i, k

    own(:, run_columns) = total
    do i = 1, n
      k = whole_runs_in(points(i))
      total(i) = sums(i, k)
      own(i, 1) = points_in(k)
      own(i, 2) = points(i)
    end do
    call add_own_runs(n, own, rho, total)
  end subroutine total_up_to

  !> Fill a table with a run for each radius, and add each one's part of T.
  pure subroutine add_own_runs(n, runs, rho, total)
    integer, intent(in) :: n
    real(dp), intent(inout) :: runs(n, run_columns), total(n)
    real(dp), intent(in) :: rho(n)
    integer :: i

    call fill_runs(n, runs)
    do i = 1, n
      total(i) = total(i) + run_sum(n, runs, i, rho(i)**2)
    end do
  end subroutine add_own_runs

  pure subroutine run_sums(m, runs, n, rho, sums)
    integer, intent(in) :: m, n
    real(dp), intent(in) :: runs(m, run_columns), rho(n)
    real(dp), intent(out) :: sums(n, m)
    integer :: i, k

    if (n < few_radii) then
      do i = 1, n
        do k = 1, m
          sums(i, k) = run_sum(m, runs, k, rho(i)**2)
        end do
      end do
    else
      do k = 1, m
        do i = 1, n
          sums(i, k) = run_sum(m, runs, k, rho(i)**2)
        end do
      end do
    end if
  end subroutine run_sums

  !> Run k's part of T, over a common denominator: division is what costs.
  pure real(dp) function run_sum(m, runs, k, rho2)
    integer, intent(in) :: m, k
    real(dp), intent(in) :: runs(m, run_columns), rho2

    associate (a => runs(k, x2 + 1) + rho2, b => runs(k, x2 + 2) + rho2, &
               c => runs(k, x2 + 3) + rho2, d => runs(k, x2 + 4) + rho2)
      run_sum = runs(k, total_g) - 2 * rho2 * ((runs(k, g + 1) * b + runs(k, g + 2) * a) * (c * d) &
                                               + (runs(k, g + 3) * d + runs(k, g + 4) * c) * (a * b)) &
                                   / ((a * b) * (c * d))
    end associate
  end function run_sum

end module rupdir_bea24_sides
