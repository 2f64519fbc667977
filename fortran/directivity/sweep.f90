!> The loop over sites, hypocenters and periods that every model shares.
!>
!> In each model the adjustment at period P for hypocenter h separates as
!>
!>     f_D = slope(P) term(site, h) + offset(P) footprint(site),     phi_red = reduction(P) footprint(site),
!>
!> so a further period costs only the writing of its results. The mean and the standard deviation over
!> hypocenters are equations 8 and 9 of Bayless et al. (2024): H1 and H2 in docs/hypocenters.md.
module rupdir_sweep
  use rupdir_kinds, only: dp, block_size, max_coordinate, status_ok, status_bad_site
  use rupdir_gc2, only: gc2_coordinates
  use rupdir_vector_math, only: all_within, dot
  implicit none
  private
  public :: directivity_model, sweep, sites_per_batch, last_alike

  !> A model that has been set up for one rupture and its hypocenters. Sites are pairs (x, y) in the
  !> coordinates that the model works in.
  type, abstract :: directivity_model
    real(dp), allocatable :: weights(:)  !< of the hypocenters; they sum to 1
    !> If allocated, a table from gc2_prepare: sites are then on the map, and are turned into (U, T) block by block.
    real(dp), allocatable :: segments(:, :)
  contains
    procedure(margin_interface), deferred :: margin
    procedure(terms_interface), deferred :: terms
    procedure(coefficients_interface), deferred :: coefficients
  end type directivity_model

  abstract interface
    !> A number that is negative at sites which the model certainly leaves unadjusted.
    pure subroutine margin_interface(self, n, x, y, margin)
      import :: directivity_model, dp
      implicit none
      class(directivity_model), intent(in) :: self
      integer, intent(in) :: n
      real(dp), intent(in) :: x(n), y(n)
      real(dp), intent(out) :: margin(n)
    end subroutine margin_interface

    !> Called only for sites whose margin is not negative. The terms of one site's hypocenters are together.
    pure subroutine terms_interface(self, n, x, y, term, footprint)
      import :: directivity_model, dp
      implicit none
      class(directivity_model), intent(in) :: self
      integer, intent(in) :: n
      real(dp), intent(in) :: x(n), y(n)
      real(dp), intent(out) :: term(size(self%weights) * n), footprint(n)
    end subroutine terms_interface

    pure subroutine coefficients_interface(self, period, slope, offset, reduction)
      import :: directivity_model, dp
      implicit none
      class(directivity_model), intent(in) :: self
      real(dp), intent(in) :: period
      real(dp), intent(out) :: slope, offset, reduction
    end subroutine coefficients_interface
  end interface

contains

  !> The adjustments at n sites. With one hypocenter, phi_hypocenter is not touched, and may be left out.
  pure subroutine sweep(model, periods, n, x, y, f_d, phi_reduction, phi_hypocenter, status)
    class(directivity_model), intent(in) :: model
    real(dp), intent(in) :: periods(:)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: f_d(size(periods), n), phi_reduction(size(periods), n)
    real(dp), intent(inout), optional :: phi_hypocenter(size(periods), n)
    integer, intent(out) :: status
    real(dp), dimension(size(periods)) :: slope, offset, reduction, none
    real(dp), dimension(block_size) :: u, t, mean, deviation, footprint
    integer :: i, m, p

    none = 0
    do p = 1, size(periods)
      call model%coefficients(periods(p), slope(p), offset(p), reduction(p))
    end do
    status = status_ok
    do i = 1, n, block_size
      m = min(block_size, n - i + 1)
      if (allocated(model%segments)) then
        call gc2_coordinates(model%segments, m, x(i), y(i), u, t, status)
        if (status == status_ok) call block_moments(model, m, u, t, mean, deviation, footprint)
      else if (all_within(m, x(i), max_coordinate) .and. all_within(m, y(i), max_coordinate)) then
        call block_moments(model, m, x(i), y(i), mean, deviation, footprint)
      else
        status = status_bad_site
      end if
      if (status /= status_ok) return
      call write_periods(size(periods), m, slope, mean, offset, footprint, f_d(1, i))
      call write_periods(size(periods), m, reduction, footprint, none, footprint, phi_reduction(1, i))
      if (size(model%weights) > 1) then
        call write_periods(size(periods), m, abs(slope), deviation, none, footprint, phi_hypocenter(1, i))
      end if
    end do
  end subroutine sweep

  !> The last of up to block_size columns, from the first on, that are all the same.
  pure integer function last_alike(table, first) result(last)
    real(dp), intent(in) :: table(:, :)
    integer, intent(in) :: first

    do last = first, min(first + block_size - 1, size(table, 2)) - 1
      if (any(abs(table(:, last + 1) - table(:, first)) > 0)) exit
    end do
  end function last_alike

  !> How many sites to take at a time, so that arrays of sites by hypocenters stay in the cache.
  pure integer function sites_per_batch(n_hypocenters)
    integer, intent(in) :: n_hypocenters

    sites_per_batch = min(block_size, 16 * max(1, 128 / n_hypocenters))
  end function sites_per_batch

  !> Mean and, if there are several, standard deviation of the term over hypocenters.
  !> Only sites within the model's reach are evaluated.
  pure subroutine block_moments(model, n, x, y, mean, deviation, footprint)
    class(directivity_model), intent(in) :: model
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: mean(n), deviation(n), footprint(n)
    real(dp), dimension(block_size) :: margin, near_x, near_y, near_mean, near_deviation, near_footprint
    integer :: near(block_size), n_near, i, k

    call model%margin(n, x, y, margin)
    n_near = count(margin(:n) >= 0)
    if (n_near == n) then
      call moments(model, n, x, y, mean, deviation, footprint)
      return
    end if
    mean = 0
    deviation = 0
    footprint = 0
    if (n_near == 0) return

    ! No branch here: scattered sites would defeat the processor's prediction.
    k = 1
    do i = 1, n
      near(k) = i
      k = k + merge(1, 0, margin(i) >= 0)
    end do
    do k = 1, n_near
      near_x(k) = x(near(k))
      near_y(k) = y(near(k))
    end do
    call moments(model, n_near, near_x, near_y, near_mean, near_deviation, near_footprint)
    do k = 1, n_near
      mean(near(k)) = near_mean(k)
      footprint(near(k)) = near_footprint(k)
    end do
    if (size(model%weights) > 1) deviation(near(:n_near)) = near_deviation(:n_near)
  end subroutine block_moments

  pure subroutine moments(model, n, x, y, mean, deviation, footprint)
    class(directivity_model), intent(in) :: model
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: mean(n), deviation(n), footprint(n)
    integer :: i, batch

    if (size(model%weights) == 1) then
      call model%terms(n, x, y, mean, footprint)
      return
    end if
    batch = sites_per_batch(size(model%weights))
    do i = 1, n, batch
      call batch_moments(model, min(batch, n - i + 1), x(i), y(i), mean(i), deviation(i), footprint(i))
    end do
  end subroutine moments

  pure subroutine batch_moments(model, n, x, y, mean, deviation, footprint)
    class(directivity_model), intent(in) :: model
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: mean(n), deviation(n), footprint(n)
    real(dp) :: term(size(model%weights), n)
    integer :: i

    call model%terms(n, x, y, term, footprint)
    do i = 1, n
      mean(i) = dot(size(term, 1), model%weights, term(:, i))  ! H1
      term(:, i) = (term(:, i) - mean(i))**2
      deviation(i) = dot(size(term, 1), model%weights, term(:, i))  ! H2
    end do
    deviation = sqrt(deviation)
  end subroutine batch_moments

  !> results(period, site) = a(period) first(site) + b(period) second(site)
  pure subroutine write_periods(n_periods, n, a, first, b, second, results)
    integer, intent(in) :: n_periods, n
    real(dp), intent(in) :: a(n_periods), first(n), b(n_periods), second(n)
    real(dp), intent(out) :: results(n_periods, n)
    integer :: i, p

    if (n_periods == 1) then
      call combine(n, a(1), first, b(1), second, results)
    else if (n_periods < 8) then
      do p = 1, n_periods
        results(p, :) = a(p) * first + b(p) * second
      end do
    else
      do i = 1, n
        call combine(n_periods, first(i), a, second(i), b, results(1, i))
      end do
    end if
  end subroutine write_periods

  pure subroutine combine(n, a, first, b, second, results)
    integer, intent(in) :: n
    real(dp), intent(in) :: a, first(n), b, second(n)
    real(dp), intent(out) :: results(n)

    results = a * first + b * second
  end subroutine combine

end module rupdir_sweep
