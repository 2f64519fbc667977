!> Arrays over pairs of a hypocenter and a site, with the hypocenters of one site together.
!>
!> A map has one hypocenter and many sites, and hazard has many hypocenters and one site. On a flat array of pairs,
!> an equation is one loop that vectorises for both.
module rupdir_pairs
  use rupdir_kinds, only: dp
  implicit none
  private
  public :: differences, scale_by_site

contains

  !> pairs(h, i) = at_sites(i) - at_hypocenters(h)
  pure subroutine differences(n, at_sites, n_hypocenters, at_hypocenters, pairs)
    integer, intent(in) :: n, n_hypocenters
    real(dp), intent(in) :: at_sites(n), at_hypocenters(n_hypocenters)
    real(dp), intent(out) :: pairs(n_hypocenters * n)
    integer :: i

    if (n_hypocenters == 1) then
      pairs(:n) = at_sites - at_hypocenters(1)
    else
      do i = 1, n
        pairs((i - 1) * n_hypocenters + 1:i * n_hypocenters) = at_sites(i) - at_hypocenters
      end do
    end if
  end subroutine differences

  !> pairs(h, i) <- factor(i) pairs(h, i)
  pure subroutine scale_by_site(n, factor, n_hypocenters, pairs)
    integer, intent(in) :: n, n_hypocenters
    real(dp), intent(in) :: factor(n)
    real(dp), intent(inout) :: pairs(n_hypocenters * n)
    integer :: i

    if (n_hypocenters == 1) then
      pairs(:n) = factor * pairs(:n)
    else
      do i = 1, n
        associate (of_site => pairs((i - 1) * n_hypocenters + 1:i * n_hypocenters))
          of_site = factor(i) * of_site
        end associate
      end do
    end if
  end subroutine scale_by_site

end module rupdir_pairs
