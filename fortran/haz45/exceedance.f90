!> The probability of exceeding a level, summed over the hypocenters whose epsilon lies in each bin.
!>
!> With the terms sorted and scaled to x in [-1, 1] about their mean, a hypocenter has epsilon = e - s x. A bin, or
!> the part of it that truncation leaves, is then a run of neighbours. The normal tail has the series
!>
!>     Q(e - s x) = Q(e) + phi(e) sum_{k >= 1} He_{k-1}(e) (s x)^k / k!
!>
!> in Hermite's polynomials, so its sum over a run needs only the run's moments of x: differences of running sums,
!> which serve every level, period and GMM of a rupture. The cost of a level does not grow with the hypocenters.
module rupdir_haz_exceedance
  use rupdir_kinds, only: dp, pi
  use rupdir_vector_math, only: exp_in_place
  implicit none
  private
  public :: sorted_terms, sort_terms, ground_motion_tail, tail_of, chance_at, sum_by_bin

  !> The series converges within max_order terms if s is at most this.
  real(dp), parameter, public :: widest_spread = 3.2_dp
  integer, parameter :: max_order = 120
  real(dp), parameter :: mixture_scales(2) = [0.8_dp, 1.2_dp]
  real(dp), parameter :: farthest_cut = 8.3_dp  !< beyond this the tail is lost to round-off in HAZ

  ! The series' coefficients follow c_k = up(k) e s c_{k-1} - back(k) s^2 c_{k-2}, by Hermite's recurrence.
  integer :: j
  real(dp), parameter :: up(2:max_order) = [(1.0_dp / j, j=2, max_order)]
  real(dp), parameter :: back(2:max_order) = [((j - 2.0_dp) / (j * (j - 1)), j=2, max_order)]

  type :: sorted_terms
    integer :: n = 0, order
    real(dp) :: mean, radius  !< term = mean + radius x
    real(dp), allocatable :: x(:), power(:)  !< power is weight x^(order + 1)
    real(dp), allocatable :: moments(:, :)  !< (i, k): the sum of weight x^k over the first i
    real(dp) :: sizes(0:max_order + 1)  !< the sum of |weight x^k| over all
    integer :: n_negative
    real(dp), allocatable :: given(:, :)  !< the terms and weights as they came
  end type sorted_terms

  !> A normal distribution that is cut on both sides, or the mean of two with 0.8 and 1.2 times its sigma.
  type :: ground_motion_tail
    real(dp) :: truncation, cut, beyond_cut, scale
    logical :: mixture
  end type ground_motion_tail

contains

  !> The weights sum to 1.
  pure subroutine sort_terms(self, n, values, weights)
    type(sorted_terms), intent(inout) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: values(n), weights(n)
    real(dp) :: least, greatest
    integer :: i

    if (n == self%n) then  ! as when Bea20 meets a vertical rupture again at another depth
      if (is_same(n, values, self%given(:, 1)) .and. is_same(n, weights, self%given(:, 2))) return
    end if
    if (allocated(self%x)) then
      if (size(self%x) < n) deallocate (self%x, self%power, self%moments, self%given)
    end if
    if (.not. allocated(self%x)) then
      allocate (self%x(n), self%power(n), self%moments(0:n, 0:max_order + 1), self%given(n, 2))
    end if
    self%n = n
    self%given(:n, 1) = values
    self%given(:n, 2) = weights
    least = values(1)
    greatest = values(1)
    do i = 2, n
      least = min(least, values(i))
      greatest = max(greatest, values(i))
    end do
    self%mean = dot_product(values, weights)
    self%radius = max(greatest - self%mean, self%mean - least, 1.0e-12_dp)
    call bucket_sort(n, values, weights, least, greatest, self%x, self%power)
    self%x(:n) = (self%x(:n) - self%mean) * (1 / self%radius)
    self%n_negative = count_below(n, self%x, 1.0_dp, 0.0_dp)
    self%order = -1
    call add_moment(self)
    call add_moment(self)
  end subroutine sort_terms

  pure logical function is_same(n, a, b)
    integer, intent(in) :: n
    real(dp), intent(in) :: a(n), b(n)

    is_same = .not. any(abs(a - b) > 0)
  end function is_same

  !> Dealing the values into n buckets leaves an insertion sort little to do.
  pure subroutine bucket_sort(n, values, weights, least, greatest, sorted, sorted_weights)
    integer, intent(in) :: n
    real(dp), intent(in) :: values(n), weights(n), least, greatest
    real(dp), intent(out) :: sorted(n), sorted_weights(n)
    integer :: bucket(n), first(n + 1), filled(n + 1), i, k

    bucket = 1 + int((values - least) * ((n - 1) / max(greatest - least, 1.0e-12_dp)))
    filled = 0
    do i = 1, n
      filled(bucket(i)) = filled(bucket(i)) + 1
    end do
    first(1) = 1
    do k = 1, n
      first(k + 1) = first(k) + filled(k)
    end do
    filled = first
    do i = 1, n
      k = filled(bucket(i))
      filled(bucket(i)) = k + 1
      do while (k > first(bucket(i)))
        if (sorted(k - 1) <= values(i)) exit
        sorted(k) = sorted(k - 1)
        sorted_weights(k) = sorted_weights(k - 1)
        k = k - 1
      end do
      sorted(k) = values(i)
      sorted_weights(k) = weights(i)
    end do
  end subroutine bucket_sort

  pure subroutine add_moment(self)
    type(sorted_terms), intent(inout) :: self

    self%order = self%order + 1
    call accumulate(self%n, self%x, self%power, self%moments(:, self%order))
    associate (all_of_them => self%moments(self%n, self%order), negative => self%moments(self%n_negative, self%order))
      self%sizes(self%order) = abs(negative) + abs(all_of_them - negative)
    end associate
  end subroutine add_moment

  !> The running sums of power, which is then multiplied by x.
  pure subroutine accumulate(n, x, power, sums)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n)
    real(dp), intent(inout) :: power(n)
    real(dp), intent(out) :: sums(0:n)
    integer :: i

    sums(0) = 0
    do i = 1, n
      sums(i) = sums(i - 1) + power(i)
    end do
    power = power * x
  end subroutine accumulate

  !> How many of the ascending x have s x < limit.
  pure integer function count_below(n, x, s, limit) result(low)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), s, limit
    integer :: high, middle

    low = n
    if (s * x(n) < limit) return
    low = 0
    if (s * x(1) >= limit) return
    high = n
    do while (high - low > 1)
      middle = ishft(low + high, -1)
      if (s * x(middle) < limit) then
        low = middle
      else
        high = middle
      end if
    end do
  end function count_below

  pure type(ground_motion_tail) function tail_of(truncation, mixture) result(tail)
    real(dp), intent(in) :: truncation
    logical, intent(in) :: mixture
    real(dp) :: q(1), density(1)

    tail%truncation = truncation
    tail%cut = min(truncation, farthest_cut)
    call normal(1, [tail%cut], q, density)
    tail%beyond_cut = q(1)
    tail%scale = 1 / (1 - 2 * q(1))
    tail%mixture = mixture
  end function tail_of

  !> Q by the approximation that HAZ uses (Abramowitz and Stegun, 7.1.26), so that f_D = 0 changes nothing; and phi.
  pure subroutine normal(n, e, q, density)
    integer, intent(in) :: n
    real(dp), intent(in) :: e(n)
    real(dp), intent(out) :: q(n), density(n)
    real(dp), parameter :: p = 0.3275911_dp / sqrt(2.0_dp)
    real(dp), parameter :: a(5) = [0.254829592_dp, -0.284496736_dp, 1.421413741_dp, -1.453152027_dp, 1.061405429_dp] / 2
    real(dp) :: t, side
    integer :: i

    density = -e**2 / 2
    call exp_in_place(n, density)
    do i = 1, n
      t = 1 / (1 + p * abs(e(i)))
      side = sign(1.0_dp, e(i))
      q(i) = (1 - side) / 2 + side * density(i) * t * (a(1) + t * (a(2) + t * (a(3) + t * (a(4) + t * a(5)))))
      density(i) = density(i) * (1 / sqrt(2 * pi))
    end do
  end subroutine normal

  !> The probability of exceedance at one epsilon.
  pure real(dp) function chance_at(tail, e)
    type(ground_motion_tail), intent(in) :: tail
    real(dp), intent(in) :: e
    real(dp) :: q(2), density(2)

    call normal(2, min(max(e / merge(mixture_scales, 1.0_dp, tail%mixture), -tail%cut), tail%cut), q, density)
    chance_at = (sum(q) / 2 - tail%beyond_cut) * tail%scale
  end function chance_at

  !> For each level, the bins that hold a hypocenter: their number, and each one's probability and mean epsilon.
  !> The mean is weighted by that probability. The edges are the inner ones, ascending; an edge joins the bin below.
  pure subroutine sum_by_bin(self, tail, s, n_levels, e, n_edges, edges, n_bins, chances, epsilons)
    type(sorted_terms), intent(inout) :: self
    type(ground_motion_tail), intent(in) :: tail
    integer, intent(in) :: n_levels, n_edges
    real(dp), intent(in) :: s, e(n_levels), edges(n_edges)
    integer, intent(out) :: n_bins(n_levels)
    real(dp), intent(out) :: chances(n_edges + 1, n_levels), epsilons(n_edges + 1, n_levels)
    real(dp) :: lowest, highest, factor
    integer :: ends(0:n_edges + 1, n_levels), level, k, m

    do level = 1, n_levels
      highest = e(level) - s * self%x(1)
      lowest = e(level) - s * self%x(self%n)
      ends(0, level) = 0
      m = 1
      !GCC$ unroll 1
      do k = n_edges, 1, -1
        if (edges(k) < lowest) exit
        if (edges(k) >= highest) cycle
        ends(m, level) = count_below(self%n, self%x, s, e(level) - edges(k))
        if (ends(m, level) > ends(m - 1, level) .and. ends(m, level) < self%n) m = m + 1
      end do
      ends(m, level) = self%n
      n_bins(level) = m
    end do

    chances = 0
    epsilons = 0  ! first the sums of weight P x
    do k = 1, merge(2, 1, tail%mixture)
      factor = merge(1 / mixture_scales(k), 1.0_dp, tail%mixture)
      call add_runs(self, tail, factor, s * factor, n_levels, e, n_edges + 1, n_bins, ends, chances, epsilons)
    end do
    do level = 1, n_levels
      !GCC$ unroll 1
      do k = 1, n_bins(level)
        associate (x => epsilons(k, level) / max(chances(k, level), 1.0e-100_dp))
          epsilons(k, level) = e(level) - s * min(max(x, self%x(ends(k - 1, level) + 1)), self%x(ends(k, level)))
        end associate
        chances(k, level) = max(chances(k, level), 0.0_dp) * merge(0.5_dp, 1.0_dp, tail%mixture)
      end do
    end do
  end subroutine sum_by_bin

  !> Add the sums of weight P and of weight P x over each run, for one truncated normal with epsilon = factor e - s x.
  pure subroutine add_runs(self, tail, factor, s, n_levels, e, most_runs, n_runs, ends, p, px)
    type(sorted_terms), intent(inout) :: self
    type(ground_motion_tail), intent(in) :: tail
    integer, intent(in) :: n_levels, most_runs, n_runs(n_levels), ends(0:most_runs, n_levels)
    real(dp), intent(in) :: factor, s, e(n_levels)
    real(dp), intent(inout) :: p(most_runs, n_levels), px(most_runs, n_levels)
    real(dp) :: series(n_levels, 0:max_order), held(n_levels), whole(n_levels, 2), uncut(2), moment, next
    integer :: order, level, never, not_always, run, a, b, k

    held = min(max(factor * e, -tail%cut - s), tail%cut + s)
    call expand(self, tail, s, n_levels, held, order, series, whole)
    uncut = [s * self%x(self%n) - tail%cut, s * self%x(1) + tail%cut]
    do level = 1, n_levels
      if (n_runs(level) == 1 .and. held(level) > uncut(1) .and. held(level) < uncut(2)) then
        p(1, level) = p(1, level) + whole(level, 1)
        px(1, level) = px(1, level) + whole(level, 2)
        cycle
      end if
      never = count_below(self%n, self%x, s, factor * e(level) - tail%cut)
      not_always = count_below(self%n, self%x, s, factor * e(level) + tail%cut)
      !GCC$ unroll 1
      do run = 1, n_runs(level)
        a = max(ends(run - 1, level), never)
        b = min(ends(run, level), not_always)
        if (b > a) then
          moment = self%moments(b, 0) - self%moments(a, 0)
          !GCC$ unroll 1
          do k = 0, order
            next = self%moments(b, k + 1) - self%moments(a, k + 1)
            p(run, level) = p(run, level) + series(level, k) * moment
            px(run, level) = px(run, level) + series(level, k) * next
            moment = next
          end do
        end if
        a = max(ends(run - 1, level), not_always)
        b = ends(run, level)
        if (b > a) then
          p(run, level) = p(run, level) + (self%moments(b, 0) - self%moments(a, 0))
          px(run, level) = px(run, level) + (self%moments(b, 1) - self%moments(a, 1))
        end if
      end do
    end do
  end subroutine add_runs

  !> The coefficients of P in powers of x at each level, and the sums of weight P and weight P x over all hypocenters.
  pure subroutine expand(self, tail, s, n, e, order, series, whole)
    type(sorted_terms), intent(inout) :: self
    type(ground_motion_tail), intent(in) :: tail
    integer, intent(in) :: n
    real(dp), intent(in) :: s, e(n)
    integer, intent(out) :: order
    real(dp), intent(out) :: series(n, 0:max_order), whole(n, 2)
    real(dp) :: moment, next
    integer :: i, k

    call choose_order(self, max(maxval(e), 2.0_dp), s, order)
    call normal(n, e, series(:, 0), series(:, 1))
    series(:, 0) = (series(:, 0) - tail%beyond_cut) * tail%scale
    series(:, 1) = series(:, 1) * (s * tail%scale)
    whole(:, 1) = series(:, 0)  ! the mean of x is 0
    whole(:, 2) = series(:, 1) * self%moments(self%n, 2)
    do k = 2, order
      moment = self%moments(self%n, k)
      next = self%moments(self%n, k + 1)
      !GCC$ unroll 1
      do i = 1, n
        series(i, k) = (s * up(k)) * e(i) * series(i, k - 1) - (s**2 * back(k)) * series(i, k - 2)
        whole(i, 1) = whole(i, 1) + series(i, k) * moment
        whole(i, 2) = whole(i, 2) + series(i, k) * next
      end do
    end do
  end subroutine expand

  !> The order beyond which the terms are negligible beside Q up to epsilon e, and the moments that it needs.
  pure subroutine choose_order(self, e, s, order)
    type(sorted_terms), intent(inout) :: self
    real(dp), intent(in) :: e, s
    integer, intent(out) :: order
    real(dp), parameter :: tolerance = 2.0e-5_dp
    real(dp) :: before, now, next

    ! The recurrence with its signs made positive bounds the coefficients, and phi / Q is under e + 1 / e.
    before = 0
    now = (e + 1 / e) * s
    !GCC$ unroll 1
    do order = 1, max_order - 1
      if (self%order <= order) call add_moment(self)
      next = s * up(order + 1) * e * now + s**2 * back(order + 1) * before
      if (next * self%sizes(order + 1) < tolerance .and. order > e * s) exit
      before = now
      now = next
    end do
    if (self%order <= order) call add_moment(self)
  end subroutine choose_order

end module rupdir_haz_exceedance
