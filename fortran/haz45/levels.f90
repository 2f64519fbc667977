!> HAZ's loop over levels, given the sum over all hypocenters in place of its own probability and epsilon.
!>
!> HAZ puts each pass's whole rate in the bin of its epsilon. So pass k brings each level its k-th occupied bin, and
!> skips the levels that have no more. Most have one.
!>
!> That is sound only if HAZ's distribution is the one that rupdir sums, and a fork may have changed it. So the first
!> rupture with each truncation is left to HAZ, hypocenter by hypocenter, and each of its probabilities is compared.
module rupdir_haz_levels
  use rupdir_kinds, only: dp
  use rupdir_haz_exceedance, only: chance_at, ground_motion_tail, sorted_terms, sum_by_bin, tail_of
  use rupdir_haz_log, only: log_line
  implicit none
  private
  public :: start_levels, offer_levels, can_sum, start_audit, audit_level, sum_levels, take_level, finish_levels

  integer, parameter, public :: left_to_haz = 0, given = 1, skipped = 2  !< what becomes of a level in a pass

  logical :: offered = .false., differs = .false., summed = .false., auditing = .false.
  integer :: n_levels = 0, n_edges = 0, n_audited
  real(dp), allocatable :: ln_levels(:), edges(:)
  logical :: mixture

  type(ground_motion_tail), allocatable :: trusted(:)
  type(ground_motion_tail) :: tail

  integer, allocatable :: n_bins(:)
  real(dp), allocatable :: chances(:, :), epsilons(:, :)  !< (bin, level)

contains

  subroutine start_levels()
    if (.not. allocated(trusted)) allocate (trusted(0))
    offered = .false.
  end subroutine start_levels

  !> The levels, the edges of the epsilon bins and the GMM's mixture flag, for the next plan alone.
  subroutine offer_levels(levels, all_edges, is_mixture)
    real, intent(in), contiguous :: levels(:), all_edges(:)
    logical, intent(in) :: is_mixture

    if (size(levels) /= n_levels .or. max(size(all_edges) - 2, 0) /= n_edges .or. .not. allocated(edges)) then
      if (allocated(edges)) deallocate (ln_levels, edges, n_bins, chances, epsilons)
      n_levels = size(levels)
      n_edges = max(size(all_edges) - 2, 0)
      allocate (ln_levels(n_levels), edges(n_edges), n_bins(n_levels))
      allocate (chances(n_edges + 1, n_levels), epsilons(n_edges + 1, n_levels))
    end if
    ln_levels(:) = levels
    edges(:) = all_edges(2:n_edges + 1)
    mixture = is_mixture
    offered = n_levels > 0
  end subroutine offer_levels

  logical function can_sum(truncation)
    real, intent(in) :: truncation

    can_sum = offered .and. .not. differs .and. truncation > 0.1
  end function can_sum

  !> Begin an audit of the present plan's passes, unless HAZ's distribution has passed one.
  subroutine start_audit(truncation, started)
    real, intent(in) :: truncation
    logical, intent(out) :: started
    integer :: k

    started = .false.
    do k = 1, size(trusted)
      tail = trusted(k)
      if (abs(tail%truncation - truncation) <= 0 .and. (tail%mixture .eqv. mixture)) return
    end do
    tail = tail_of(real(truncation, dp), mixture)
    started = .true.
    auditing = .true.
    n_audited = 0
  end subroutine start_audit

  !> HAZ's own probability and epsilon at a level, with the median and sigma that it was given.
  subroutine audit_level(level, ln_median, sigma, chance, epsilon)
    integer, intent(in) :: level
    real, intent(in) :: ln_median, sigma, epsilon
    real(dp), intent(in) :: chance
    real(dp) :: e, expected

    if (.not. auditing) return
    n_audited = n_audited + 1
    e = (ln_levels(level) - ln_median) / sigma
    expected = chance_at(tail, e)
    ! The slack admits single precision, and an exact normal tail.
    if (abs(chance - expected) <= min(5.0e-6_dp, 0.02_dp * (expected + tail%beyond_cut) + 1.0e-14_dp) &
        .and. abs(epsilon - e) <= 1.0e-4_dp * (1 + abs(e))) return
    call log_line("this HAZ has its own distribution of ground motion, which is kept")
    differs = .true.
    auditing = .false.
  end subroutine audit_level

  !> Sum every level, after start_audit has found no need for one. f_D is slope times the term.
  subroutine sum_levels(terms, slope, ln_median, sigma, n_passes)
    type(sorted_terms), intent(inout) :: terms
    real(dp), intent(in) :: slope
    real, intent(in) :: ln_median, sigma
    integer, intent(out) :: n_passes

    ln_levels(:) = (ln_levels - (ln_median + slope * terms%mean)) * (1 / real(sigma, dp))
    call sum_by_bin(terms, tail, slope * terms%radius / sigma, n_levels, ln_levels, n_edges, edges, n_bins, chances, &
                    epsilons)
    n_passes = maxval(n_bins)
    summed = .true.
  end subroutine sum_levels

  !> Every pass has the weight 1 / n_passes, and visits the first level, where HAZ checks the sum of its weights.
  subroutine take_level(pass, n_passes, level, outcome, chance, epsilon)
    integer, intent(in) :: pass, n_passes, level
    integer, intent(out) :: outcome
    real(dp), intent(out) :: chance
    real, intent(out) :: epsilon

    if (.not. summed) then
      outcome = left_to_haz
    else if (pass <= n_bins(level)) then
      outcome = given
      chance = chances(pass, level) * n_passes
      epsilon = real(epsilons(pass, level))
    else
      outcome = merge(given, skipped, level == 1)
      chance = 0
      epsilon = real(epsilons(1, level))
    end if
  end subroutine take_level

  subroutine finish_levels()
    type(ground_motion_tail), allocatable :: longer(:)

    if (auditing .and. n_audited > 0) then
      allocate (longer(size(trusted) + 1), source=[trusted, tail])
      call move_alloc(longer, trusted)
    end if
    offered = .false.
    summed = .false.
    auditing = .false.
  end subroutine finish_levels

end module rupdir_haz_levels
