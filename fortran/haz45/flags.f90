!> What each of rupdir's directivity flags in a HAZ run file means.
module rupdir_haz_flags
  use rupdir_bea24, only: centering_haz45, centering_matlab
  implicit none
  private
  public :: is_ours, variant_of, centering_of, is_weighted, family_of, least_magnitude, least_period

  integer, parameter, public :: bea20_flag = 50, n_families = 5
  real, parameter, public :: greatest_magnitude = 8, greatest_period = 10

contains

  pure logical function is_ours(flag)
    integer, intent(in) :: flag

    is_ours = (flag >= 40 .and. flag <= 47) .or. flag == bea20_flag
  end function is_ours

  !> Bea24's Model 1 or 2
  pure integer function variant_of(flag)
    integer, intent(in) :: flag

    variant_of = 1 + mod(flag, 2)
  end function variant_of

  pure integer function centering_of(flag)
    integer, intent(in) :: flag

    centering_of = merge(centering_haz45, centering_matlab, mod(flag, 4) < 2)
  end function centering_of

  !> Whether Bea24's hypocenters follow Melgar and Hayes, and not the authors' even 100.
  pure logical function is_weighted(flag)
    integer, intent(in) :: flag

    is_weighted = flag >= 44
  end function is_weighted

  !> Flags that differ in the model's variant alone have one distribution over hypocenters.
  pure integer function family_of(flag)
    integer, intent(in) :: flag

    family_of = min((flag - 38) / 2, n_families)
  end function family_of

  pure real function least_magnitude(flag)
    integer, intent(in) :: flag

    least_magnitude = merge(5.0, 6.0, flag == bea20_flag)
  end function least_magnitude

  pure real function least_period(flag)
    integer, intent(in) :: flag

    least_period = merge(0.01, 0.1, flag == bea20_flag)
  end function least_period

end module rupdir_haz_flags
