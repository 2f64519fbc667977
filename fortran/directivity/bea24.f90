!> Bea24: directivity of strike-slip ruptures, for RotD50 from ASK14, BSSA14 and CB14.
!>
!> Bayless et al. (2024), USGS award G22AP00199. Equation labels are those of docs/bea24.md.
!> Valid for M 6 to 8, periods of 0.01 to 10 s, and rakes within 30 degrees of 0 or 180.
!> Sites are GC2 coordinates (U, T) in km. Callers check the ranges.
module rupdir_bea24
  use rupdir_kinds, only: dp, degree
  use rupdir_bayless_terms, only: distance_taper, apply_f_theta, beyond_ends, gaussian_in_period
  use rupdir_bea24_centering, only: racetrack_arms, set_arms, mean_predictor, mean_predictor_of_each
  use rupdir_bea24_sides, only: log_travel, spacing
  use rupdir_bea24_table, only: centering_table, build_table, look_up
  use rupdir_interpolation, only: at_period
  use rupdir_pairs, only: differences, scale_by_site
  use rupdir_sweep, only: directivity_model
  use rupdir_vector_math, only: exp_in_place, sine_and_cosine
  implicit none
  private
  public :: bea24_model, set_bea24, set_size_and_depth, bea24_terms, bea24_amplitude, bea24_reduction
  public :: bea24_reaches, bea24_of_each, worth_a_table

  !> The authors' MATLAB defines the model. Their Fortran leaves the depth out of the racetrack's radius,
  !> and counts the point x = 0 once.
  integer, parameter, public :: centering_matlab = 1, centering_haz45 = 2

  !> From about this many sites, building the table of the centering term costs less than it saves.
  integer, parameter :: sites_worth_a_table = 10000
  !> A table takes up to 60 kB a hypocenter.
  integer, parameter :: max_tabulated_hypocenters = 1000

  !                                     Model 1  Model 2
  real(dp), parameter :: a_max(2) =    [0.54_dp, 0.34_dp]
  real(dp), parameter :: sigma_g(2) =  [0.38_dp, 0.26_dp]
  real(dp), parameter :: steepness = 1.58_dp  ! k
  real(dp), parameter :: e1_table(3, 13) = reshape([ &
    ! period  Model 1    Model 2
    0.01_dp,  0.0_dp,    0.0_dp, &
    0.3_dp,   0.0_dp,    0.0_dp, &
    0.4_dp,   0.0003_dp, 0.0024_dp, &
    0.5_dp,   0.011_dp,  0.0074_dp, &
    0.75_dp,  0.038_dp,  0.024_dp, &
    1.0_dp,   0.072_dp,  0.041_dp, &
    1.5_dp,   0.107_dp,  0.064_dp, &
    2.0_dp,   0.143_dp,  0.076_dp, &
    3.0_dp,   0.172_dp,  0.091_dp, &
    4.0_dp,   0.189_dp,  0.110_dp, &
    5.0_dp,   0.195_dp,  0.124_dp, &
    7.5_dp,   0.206_dp,  0.145_dp, &
    10.0_dp,  0.200_dp,  0.157_dp], [3, 13])

  type, extends(directivity_model) :: bea24_model
    integer :: variant, centering
    real(dp) :: magnitude, cos_rake, ztor, r_max, f_ztor, u_min, u_max
    real(dp), allocatable :: origins(:)
    type(racetrack_arms) :: arms
    type(centering_table) :: table
  contains
    procedure :: margin => bea24_margin
    procedure :: terms => terms_at_sites
    procedure :: coefficients => bea24_coefficients
  end type bea24_model

contains

  !> Set up a rupture from u_min to u_max. origins holds U of the trace point up dip of each hypocenter.
  pure subroutine set_bea24(self, variant, centering, magnitude, rake, ztor, u_min, u_max, origins, weights, n_sites)
    type(bea24_model), intent(out) :: self
    integer, intent(in) :: variant  !< Model 1 or 2
    integer, intent(in) :: centering
    real(dp), intent(in) :: magnitude, rake, ztor, u_min, u_max, origins(:), weights(:)
    integer, intent(in) :: n_sites  !< how many the whole job has, which decides whether to build the table

    self%variant = variant
    self%centering = centering
    self%cos_rake = cos(rake * degree)
    call set_size_and_depth(self, magnitude, ztor)
    self%u_min = u_min
    self%u_max = u_max
    allocate (self%origins(size(origins)), self%weights(size(weights)))
    self%origins(:) = origins
    self%weights(:) = weights
    call set_arms(self%arms, u_min, u_max, origins, self%cos_rake, centering == centering_haz45)
    if (worth_a_table(n_sites, size(origins))) call build_table(self%table, self%arms, self%r_max)
  end subroutine set_bea24

  pure logical function worth_a_table(n_sites, n_hypocenters)
    integer, intent(in) :: n_sites, n_hypocenters

    worth_a_table = n_sites >= sites_worth_a_table .and. n_hypocenters <= max_tabulated_hypocenters
  end function worth_a_table

  !> The part of the set-up that is cheap to redo. A model with a table cannot take a larger magnitude.
  pure subroutine set_size_and_depth(self, magnitude, ztor)
    type(bea24_model), intent(inout) :: self
    real(dp), intent(in) :: magnitude, ztor

    self%magnitude = magnitude
    self%ztor = ztor
    self%r_max = largest_distance(magnitude)
    self%f_ztor = depth_taper(ztor)
  end subroutine set_size_and_depth

  !> Whether R <= R_max.
  pure logical function bea24_reaches(magnitude, t, r_y0, ztor)
    real(dp), intent(in) :: magnitude, t, r_y0, ztor

    bea24_reaches = distance(t, r_y0, ztor) <= largest_distance(magnitude)
  end function bea24_reaches

  !> tanh(k f_G' / 2), which is f_D / A, for sites with R <= R_max.
  pure subroutine bea24_terms(self, n, u, t, r_y0, term)
    type(bea24_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: u(n), t(n), r_y0(n)
    real(dp), intent(out) :: term(size(self%origins) * n)
    real(dp) :: r(n), rho(n), f_dist(n), f_g_mean(size(term))

    r = distance(t, r_y0, self%ztor)
    rho = racetrack_radius(self%centering, t, r_y0, r)
    call distance_taper(n, r, self%r_max, f_dist)  ! B4
    if (allocated(self%table%cells)) then
      call look_up(self%table, self%arms, n, rho, f_g_mean)
    else
      call mean_predictor(self%arms, n, rho, f_g_mean)
    end if
    call predictor(self, n, u, t, term)
    term = term - f_g_mean
    f_dist = -steepness * self%f_ztor * f_dist
    call scale_by_site(n, f_dist, size(self%origins), term)  ! -k times B6
    call logistic(size(term), term)
  end subroutine bea24_terms

  !> The same, and the intermediate values, for n ruptures with a site each. U is from each one's own origin.
  pure subroutine bea24_of_each(centering, n, magnitude, rake, ztor, s_min, s_max, u, t, r, f_g, f_g_mean, f_dist, &
                                f_ztor, term, in_reach)
    integer, intent(in) :: centering, n
    real(dp), intent(in), dimension(n) :: magnitude, rake, ztor, s_min, s_max, u, t
    real(dp), intent(out), dimension(n) :: r, f_g, f_g_mean, f_dist, f_ztor, term, in_reach
    real(dp) :: cos_rake(n), r_y0(n), rho(n)

    call sine_and_cosine(n, rake, rho, cos_rake)
    f_g = min(max(u, s_min), s_max)  ! S
    r_y0 = abs(u - f_g)
    r = distance(t, r_y0, ztor)
    in_reach = merge(1, 0, r <= largest_distance(magnitude))
    call distance_taper(n, r / largest_distance(magnitude), 1.0_dp, f_dist)  ! B4
    f_ztor = depth_taper(ztor)
    f_g = f_g * cos_rake
    call predictor_from(n, 1.0_dp, u, t, f_g)
    rho = racetrack_radius(centering, t, r_y0, r)
    call mean_predictor_of_each(n, [s_max, -s_min], cos_rake, centering == centering_haz45, rho, f_g_mean)
    term = -steepness * (f_g - f_g_mean) * f_dist * f_ztor * in_reach
    call logistic(n, term)
  end subroutine bea24_of_each

  !> f_G for every hypocenter
  pure subroutine predictor(self, n, u, t, f_g)
    type(bea24_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: u(n), t(n)
    real(dp), intent(out) :: f_g(size(self%origins) * n)
    real(dp) :: from_origin(size(f_g), 2), on_trace(size(self%origins))

    from_origin(:n, 1) = min(max(u, self%u_min), self%u_max)
    call differences(n, from_origin, size(self%origins), self%origins, f_g)  ! S
    on_trace = 0
    call differences(n, u, size(self%origins), self%origins, from_origin(:, 1))
    call differences(n, t, size(self%origins), on_trace, from_origin(:, 2))
    call predictor_from(size(f_g), self%cos_rake, from_origin(:, 1), from_origin(:, 2), f_g)
  end subroutine predictor

  !> S <- f_G, B2
  pure subroutine predictor_from(n, cos_rake, u, t, s)
    integer, intent(in) :: n
    real(dp), intent(in) :: cos_rake, u(n), t(n)
    real(dp), intent(inout) :: s(n)

    call log_travel(n, cos_rake, s)
    s = min(s, log(465.0_dp))  ! f_S2
    call apply_f_theta(n, u, t, s)
  end subroutine predictor_from

  !> R, B3
  elemental real(dp) function distance(t, r_y0, ztor)
    real(dp), intent(in) :: t, r_y0, ztor

    distance = sqrt(t**2 + r_y0**2 + ztor**2)
  end function distance

  pure function racetrack_radius(centering, t, r_y0, r) result(rho)
    integer, intent(in) :: centering
    real(dp), intent(in), contiguous :: t(:), r_y0(:), r(:)
    real(dp) :: rho(size(r))

    if (centering == centering_haz45) then
      rho = max(distance(t, r_y0, 0.0_dp), spacing)
    else
      rho = max(r, spacing)
    end if
  end function racetrack_radius

  !> f_ztor, B5
  elemental real(dp) function depth_taper(ztor)
    real(dp), intent(in) :: ztor

    depth_taper = max(0.0_dp, 1 - ztor / 20)
  end function depth_taper

  !> x <- tanh(-x / 2), in the article's logistic form
  pure subroutine logistic(n, x)
    integer, intent(in) :: n
    real(dp), intent(inout) :: x(n)

    call exp_in_place(n, x)
    x = 2 / (1 + x) - 1
  end subroutine logistic

  !> R_max, B3
  elemental real(dp) function largest_distance(magnitude)
    real(dp), intent(in) :: magnitude

    largest_distance = min((20 * magnitude) - 60, 80.0_dp)
  end function largest_distance

  !> A, B10
  elemental real(dp) function bea24_amplitude(variant, magnitude, period)
    integer, intent(in) :: variant
    real(dp), intent(in) :: magnitude, period

    bea24_amplitude = a_max(variant) * gaussian_in_period(period, -2.15_dp + 0.404_dp * magnitude, sigma_g(variant))
  end function bea24_amplitude

  !> e_1, B12
  pure real(dp) function bea24_reduction(variant, period)
    integer, intent(in) :: variant
    real(dp), intent(in) :: period

    bea24_reduction = at_period(e1_table(1, :), e1_table(1 + variant, :), period)
  end function bea24_reduction

  pure subroutine bea24_margin(self, n, x, y, margin)
    class(bea24_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: margin(n)

    call beyond_ends(n, x, self%u_min, self%u_max, margin)
    ! sqrt(a) <= b rounds to true up to a = b^2 (1 + epsilon), and R = R_max is inside the footprint.
    margin = self%r_max**2 * (1 + epsilon(1.0_dp)) - (y**2 + margin**2 + self%ztor**2)
  end subroutine bea24_margin

  pure subroutine terms_at_sites(self, n, x, y, term, footprint)
    class(bea24_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: term(size(self%weights) * n), footprint(n)
    real(dp) :: r_y0(n)

    call beyond_ends(n, x, self%u_min, self%u_max, r_y0)
    call bea24_terms(self, n, x, y, r_y0, term)
    footprint = 1
  end subroutine terms_at_sites

  !> B11 and B12
  pure subroutine bea24_coefficients(self, period, slope, offset, reduction)
    class(bea24_model), intent(in) :: self
    real(dp), intent(in) :: period
    real(dp), intent(out) :: slope, offset, reduction

    slope = bea24_amplitude(self%variant, self%magnitude, period)
    offset = 0
    reduction = bea24_reduction(self%variant, period)
  end subroutine bea24_coefficients

end module rupdir_bea24
