!> The distribution of a model's term over hypocenters, as a few weighted nodes.
!>
!> Hazard depends on the hypocenters through that distribution alone, and one serves every period and GMM.
module rupdir_mixture
  use rupdir_kinds, only: dp
  use rupdir_gauss_rule, only: recurrence, reduce_to_rule
  use rupdir_sweep, only: directivity_model, sites_per_batch
  implicit none
  private
  public :: mixtures_at

contains

  !> At sites in the model's own coordinates. Site i's results go to column(i), which is left alone if the model
  !> does not reach it.
  pure subroutine mixtures_at(model, work, x, y, column, nodes, weights, footprint)
    class(directivity_model), intent(in) :: model
    type(recurrence), intent(inout) :: work
    real(dp), intent(in) :: x(:), y(:)
    integer, intent(in) :: column(:)
    real(dp), intent(inout) :: nodes(:, :), weights(:, :), footprint(:)
    real(dp) :: margin(size(x)), term(size(model%weights), min(size(x), sites_per_batch(size(model%weights))))
    real(dp), dimension(size(term, 2)) :: near_x, near_y, near_footprint
    integer :: near(size(term, 2)), n, i, k

    call model%margin(size(x), x, y, margin)
    n = 0
    do i = 1, size(x)
      if (margin(i) >= 0) then
        n = n + 1
        near(n) = column(i)
        near_x(n) = x(i)
        near_y(n) = y(i)
      end if
      if (n == 0 .or. (n < size(near) .and. i < size(x))) cycle
      call model%terms(n, near_x, near_y, term, near_footprint)
      do k = 1, n
        call reduce_to_rule(work, term(:, k), model%weights, nodes(:, near(k)), weights(:, near(k)))
        footprint(near(k)) = near_footprint(k)
      end do
      n = 0
    end do
  end subroutine mixtures_at

end module rupdir_mixture
