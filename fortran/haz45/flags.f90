!> What each of rupdir's directivity flags in a HAZ run file means.
module rupdir_haz_flags
  use rupdir_bea24, only: centering_haz45, centering_matlab
  implicit none
  private
  public :: is_ours, is_combined, extrapolates, model_of
  public :: variant_of, centering_of, is_weighted, family_of, least_magnitude, least_period

  integer, parameter, public :: bea20_flag = 50, n_families = 7
  real, parameter, public :: greatest_magnitude = 8, greatest_period = 10

contains

  pure logical function is_ours(flag)
    integer, intent(in) :: flag

    is_ours = (flag >= 40 .and. flag <= 47) .or. flag == bea20_flag .or. is_combined(flag)
  end function is_ours

  !> Whether the flag chooses between Bea24 and Bea20 for each rupture.
  pure logical function is_combined(flag)
    integer, intent(in) :: flag

    is_combined = flag >= 60 .and. flag <= 63
  end function is_combined

  pure logical function extrapolates(flag)
    integer, intent(in) :: flag

    extrapolates = flag == 62 .or. flag == 63
  end function extrapolates

  !> A rupture's model, named by the flag from 40 to 50 that applies it alone.
  pure integer function model_of(flag, magnitude, strike_slip)
    integer, intent(in) :: flag
    real, intent(in) :: magnitude
    logical, intent(in) :: strike_slip

    model_of = flag
    if (.not. is_combined(flag)) return
    model_of = 42 + mod(flag, 2)
    if (magnitude < least_magnitude(model_of) .or. .not. strike_slip) model_of = bea20_flag
  end function model_of

  !> Bea24's Model 1 or 2
  pure integer function variant_of(model)
    integer, intent(in) :: model

    variant_of = 1 + mod(model, 2)
  end function variant_of

  pure integer function centering_of(model)
    integer, intent(in) :: model

    centering_of = merge(centering_haz45, centering_matlab, mod(model, 4) < 2)
  end function centering_of

  !> Whether Bea24's hypocenters follow Melgar and Hayes, and not the authors' even 100.
  pure logical function is_weighted(model)
    integer, intent(in) :: model

    is_weighted = model >= 44
  end function is_weighted

  !> Flags that differ in the model's variant alone have one distribution over hypocenters.
  pure integer function family_of(flag, model)
    integer, intent(in) :: flag, model

    family_of = min((model - 38) / 2, 5)
    if (is_combined(flag)) family_of = merge(7, 6, model == bea20_flag)
  end function family_of

  pure real function least_magnitude(model)
    integer, intent(in) :: model

    least_magnitude = merge(5.0, 6.0, model == bea20_flag)
  end function least_magnitude

  pure real function least_period(model)
    integer, intent(in) :: model

    least_period = merge(0.01, 0.1, model == bea20_flag)
  end function least_period

end module rupdir_haz_flags
