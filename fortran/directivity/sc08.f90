!> SC08: the isochrone directivity predictor, for GMRotI50 from the four NGA models of 2008.
!>
!> Spudich and Chiou (2008), Earthquake Spectra 24(1), 279-298. Equation numbers are the paper's; the radiation
!> pattern and the rules for bent ruptures are in docs/sc08.md. Valid up to 10 s, on one connected strand whose
!> panels share their upper and lower depths and dip to the right. Sites are (x, y) in km, at the ground surface.
module rupdir_sc08
  use rupdir_kinds, only: dp, degree
  use rupdir_closest_point, only: closest_point
  use rupdir_interpolation, only: at_period
  use rupdir_map_model, only: map_model, clip
  use rupdir_pairs, only: scale_by_site
  use rupdir_vector_math, only: log_in_place
  implicit none
  private
  public :: sc08_model, set_sc08

  real(dp), parameter :: speed_ratio = 0.8_dp  !< rupture speed over shear-wave speed
  real(dp), parameter :: taper_start = 40, taper_end = 70  !< km
  real(dp), parameter :: table_2(9, 10) = reshape([ &
    ! period   AS6 a       b           BA6 a       b           CB6 a       b           CY6 a       b
     0.50_dp,   0.0000_dp, 0.0000_dp,   0.0000_dp, 0.0000_dp,   0.0000_dp, 0.0000_dp,   0.0000_dp, 0.0000_dp, &
     0.75_dp,  -0.0447_dp, 0.0298_dp,  -0.0532_dp, 0.0355_dp,   0.0000_dp, 0.0000_dp,   0.0000_dp, 0.0000_dp, &
     1.00_dp,  -0.0765_dp, 0.0510_dp,  -0.0910_dp, 0.0607_dp,  -0.0329_dp, 0.0220_dp,  -0.0260_dp, 0.0200_dp, &
     1.50_dp,  -0.1213_dp, 0.0809_dp,  -0.1443_dp, 0.0962_dp,  -0.0795_dp, 0.0530_dp,  -0.0627_dp, 0.0482_dp, &
     2.00_dp,  -0.1531_dp, 0.1020_dp,  -0.1821_dp, 0.1214_dp,  -0.1125_dp, 0.0750_dp,  -0.0887_dp, 0.0682_dp, &
     3.00_dp,  -0.1979_dp, 0.1319_dp,  -0.2353_dp, 0.1569_dp,  -0.1590_dp, 0.1060_dp,  -0.1254_dp, 0.0965_dp, &
     4.00_dp,  -0.2296_dp, 0.1530_dp,  -0.2731_dp, 0.1821_dp,  -0.1921_dp, 0.1280_dp,  -0.1514_dp, 0.1165_dp, &
     5.00_dp,  -0.2542_dp, 0.1695_dp,  -0.3021_dp, 0.2015_dp,  -0.2172_dp, 0.1450_dp,  -0.1715_dp, 0.1320_dp, &
     7.50_dp,  -0.3636_dp, 0.2411_dp,  -0.4627_dp, 0.2727_dp,  -0.3227_dp, 0.2147_dp,  -0.2797_dp, 0.1865_dp, &
    10.00_dp,  -0.5755_dp, 0.3489_dp,  -0.8285_dp, 0.4141_dp,  -0.6419_dp, 0.3522_dp,  -0.4847_dp, 0.2933_dp], [9, 10])

  type, extends(map_model) :: sc08_model
    integer :: gmm  !< 1 to 4 for AS6, BA6, CB6 and CY6
    real(dp) :: f_m, rake
    real(dp), allocatable :: hypocenters(:, :)
    integer, allocatable :: hypocenter_panel(:)
  contains
    procedure :: terms => sc08_terms
    procedure :: coefficients => sc08_coefficients
    procedure :: parts => sc08_parts
  end type sc08_model

contains

  !> panels is (3, 4, panel), in strike order, as rupdir_closest_point takes them; hypocenters is (3, hypocenter).
  pure subroutine set_sc08(self, gmm, magnitude, rake, panels, hypocenters, hypocenter_panel, weights)
    type(sc08_model), intent(out) :: self
    integer, intent(in) :: gmm, hypocenter_panel(:)
    real(dp), intent(in) :: magnitude, rake, panels(:, :, :), hypocenters(:, :), weights(:)

    self%gmm = gmm
    self%f_m = clip((magnitude - 5.6_dp) / 0.4_dp)
    self%rake = rake * degree
    self%reach = taper_end
    self%panels = panels
    self%hypocenters = hypocenters
    self%hypocenter_panel = hypocenter_panel
    self%weights = weights
  end subroutine set_sc08

  !> term is f_r f_M IDP and footprint is f_r f_M, so that (5) is b term + a footprint.
  pure subroutine sc08_terms(self, n, x, y, term, footprint)
    class(sc08_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: term(size(self%weights) * n), footprint(n)
    real(dp), dimension(n) :: r_rup, s, d

    call predict(self, n, x, y, r_rup, s, d, term)
    footprint = self%f_m * f_r(r_rup)
    call scale_by_site(n, footprint, size(self%weights), term)
  end subroutine sc08_terms

  pure subroutine sc08_parts(self, n, x, y, parts)
    class(sc08_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: parts(:, :)
    real(dp), dimension(n) :: r_rup, s, d, idp

    call predict(self, n, x, y, r_rup, s, d, idp)
    parts = reshape([r_rup, s, d, idp, f_r(r_rup)], shape(parts))
  end subroutine sc08_parts

  elemental real(dp) function f_r(r_rup)
    real(dp), intent(in) :: r_rup

    f_r = clip((taper_end - r_rup) * (1 / (taper_end - taper_start)))
  end function f_r

  !> IDP for each hypocenter and site, and s and D for the last hypocenter.
  pure subroutine predict(self, n, x, y, r_rup, s, d, each_idp)
    type(sc08_model), intent(in) :: self
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: r_rup(n), s(n), d(n), each_idp(size(self%weights) * n)
    real(dp) :: sites(n, 3), closest(n, 3), u(n), t(n), idp(n), epicenter_u(1), epicenter_t(1)
    integer :: closest_panel(n), h, home

    sites(:, 1) = x
    sites(:, 2) = y
    sites(:, 3) = 0
    call generalized_coordinates(self%panels, n, x, y, u, t)
    home = 0
    do h = 1, size(self%weights)
      associate (hypocenter => self%hypocenters(:, h))
        if (self%hypocenter_panel(h) /= home) then
          home = self%hypocenter_panel(h)
          call closest_point(self%panels, outward_from(home, size(self%panels, 3)), n, sites, r_rup, closest, &
                             closest_panel)
        end if
        call travel_distances(self%panels, hypocenter, home, n, closest, closest_panel, s, d)
        call generalized_coordinates(self%panels, 1, hypocenter(1:1), hypocenter(2:2), epicenter_u, epicenter_t)
        call isochrone_predictor(self%panels(:, :, home), self%rake, hypocenter, epicenter_u(1), epicenter_t(1), &
                                 n, x, y, u, t, r_rup, s, d, idp)
        each_idp(h::size(self%weights)) = idp
      end associate
    end do
  end subroutine predict

  !> IDP, (1) to (4). corners is the panel that holds the hypocenter.
  pure subroutine isochrone_predictor(corners, rake, hypocenter, epicenter_u, epicenter_t, n, x, y, u, t, r_rup, &
                                      s, d, idp)
    real(dp), intent(in) :: corners(3, 4), rake, hypocenter(3), epicenter_u, epicenter_t
    integer, intent(in) :: n
    real(dp), intent(in), dimension(n) :: x, y, u, t, r_rup, s, d
    real(dp), intent(out) :: idp(n)
    ! S is undefined where s = h = 0. The floor keeps it finite; C is nearly 0 wherever the floor acts.
    real(dp), parameter :: least_travel = 1.0e-6_dp
    real(dp) :: strike(2), down(3), dip, h, normal(3), slip(3), ray(3), r_hyp, c_prime, c, n_g2, d_g2, r2, r_ri
    integer :: i

    strike = (corners(1:2, 2) - corners(1:2, 1)) / norm2(corners(1:2, 2) - corners(1:2, 1))
    down = corners(:, 4) - corners(:, 1)
    dip = atan2(down(3), down(1) * strike(2) - down(2) * strike(1))
    h = (hypocenter(3) - corners(3, 1)) / sin(dip)
    normal = [0.0_dp, sin(dip), -cos(dip)]
    slip = [cos(rake), -sin(rake) * cos(dip), -sin(rake) * sin(dip)]

    idp = min(75.0_dp, max(s, h, least_travel))
    call log_in_place(n, idp)  ! (3)
    do i = 1, n
      r_hyp = sqrt((x(i) - hypocenter(1))**2 + (y(i) - hypocenter(2))**2 + hypocenter(3)**2)
      c_prime = d(i) / max(d(i) / speed_ratio - (r_hyp - r_rup(i)), least_travel)  ! (4)
      c = merge(0.0_dp, (min(c_prime, 2.45_dp) - speed_ratio) * (1 / 1.65_dp), d(i) < 0.01_dp)  ! (2)

      ray = [u(i) - epicenter_u, t(i) - epicenter_t, -hypocenter(3)]
      r2 = max(sum(ray**2), 1.0e-100_dp)
      n_g2 = sum(normal * ray)**2
      d_g2 = sum(slip * ray)**2
      r_ri = sqrt(max(((n_g2 + d_g2) * r2 - 4 * n_g2 * d_g2) / r2**2, 0.2_dp**2))
      idp(i) = c * idp(i) * r_ri  ! (1)
    end do
  end subroutine isochrone_predictor

  !> s along strike and D along the surface, from the hypocenter in panel home to each closest point.
  pure subroutine travel_distances(panels, hypocenter, home, n, closest, closest_panel, s, d)
    real(dp), intent(in) :: panels(:, :, :), hypocenter(3)
    integer, intent(in) :: home, n, closest_panel(n)
    real(dp), intent(in) :: closest(n, 3)
    real(dp), intent(out) :: s(n), d(n)
    ! Side edge j lies between panels j and j + 1. cut is where it passes the hypocenter's depth, slant is its
    ! shift per km of depth, and arc is the distance to it along the cut, from the hypocenter.
    real(dp) :: cut(3, 0:size(panels, 3)), slant(3, 0:size(panels, 3)), arc(0:size(panels, 3))
    real(dp) :: piece(3), here(3), next(3), arc_closest, descent
    integer :: i, j, k, step

    call cut_at_depth(panels, hypocenter(3), cut, slant, arc)
    arc = arc - (arc(home - 1) + norm2(hypocenter - cut(:, home - 1)))

    piece = unit(cut(:, home) - cut(:, home - 1))
    do i = 1, n
      here = closest(i, :) - hypocenter
      s(i) = abs(min(max(sum(here * piece), arc(home - 1)), arc(home)))
      d(i) = sqrt(sum(here**2))
    end do
    if (size(panels, 3) == 1) return

    do i = 1, n
      k = closest_panel(i)
      if (k == home) cycle
      piece = unit(cut(:, k) - cut(:, k - 1))
      arc_closest = min(arc(k - 1) + max(sum((closest(i, :) - cut(:, k - 1)) * piece), 0.0_dp), arc(k))
      s(i) = abs(arc_closest)
      descent = (closest(i, 3) - hypocenter(3)) / max(s(i), 1.0e-100_dp)
      step = merge(1, -1, k > home)
      here = hypocenter
      d(i) = 0
      do j = home + min(step, 0), k - max(step, 0), step
        next = cut(:, j) + slant(:, j) * descent * min(abs(arc(j)), s(i))
        d(i) = d(i) + sqrt(sum((next - here)**2))
        here = next
      end do
      d(i) = d(i) + sqrt(sum((closest(i, :) - here)**2))
    end do
  end subroutine travel_distances

  pure subroutine cut_at_depth(panels, depth, cut, slant, arc)
    real(dp), intent(in) :: panels(:, :, :), depth
    real(dp), intent(out) :: cut(:, 0:), slant(:, 0:), arc(0:)
    real(dp) :: top(3), bottom(3)
    integer :: j

    do j = 0, size(panels, 3)
      top = panels(:, merge(1, 2, j == 0), max(j, 1))
      bottom = panels(:, merge(4, 3, j == 0), max(j, 1))
      slant(:, j) = (bottom - top) / (bottom(3) - top(3))
      cut(:, j) = top + slant(:, j) * (depth - top(3))
    end do
    arc(0) = 0
    do j = 1, size(panels, 3)
      arc(j) = arc(j - 1) + norm2(cut(:, j) - cut(:, j - 1))
    end do
  end subroutine cut_at_depth

  !> The generalized coordinates of 2008, which are not GC2.
  pure subroutine generalized_coordinates(panels, n, x, y, u, t)
    real(dp), intent(in) :: panels(:, :, :)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: u(n), t(n)
    real(dp), parameter :: tie = 1.0e-10_dp, unbounded = 1.0e100_dp
    real(dp) :: along(n), across(n), nearest(n), outside(n), strike(2), l, lowest, highest, gap
    integer :: i, k, last

    last = size(panels, 3)
    u = 0
    t = 0
    nearest = unbounded
    outside = 0
    do k = 1, last
      l = norm2(panels(1:2, 2, k) - panels(1:2, 1, k))
      strike = (panels(1:2, 2, k) - panels(1:2, 1, k)) / l
      along = (x - panels(1, 1, k)) * strike(1) + (y - panels(2, 1, k)) * strike(2)
      across = (x - panels(1, 1, k)) * strike(2) - (y - panels(2, 1, k)) * strike(1)
      lowest = merge(-unbounded, 0.0_dp, k == 1)
      highest = merge(unbounded, l, k == last)
      u = u + min(max(along, lowest), highest)
      if (last == 1) then
        t = across
        return
      end if
      if (k == 1) outside = -along
      if (k == last) outside = max(outside, along - l)
      do i = 1, n
        gap = sqrt(max(-along(i), along(i) - l, 0.0_dp)**2 + across(i)**2)
        t(i) = merge(across(i), t(i), gap < nearest(i) - tie)
        nearest(i) = merge(gap, nearest(i), gap < nearest(i) - tie)
      end do
    end do
    t = merge(t, sign(nearest, t), outside > 0)
  end subroutine generalized_coordinates

  !> The numbers 1 to n in order of their distance from home, which decides ties for the closest point.
  pure function outward_from(home, n) result(order)
    integer, intent(in) :: home, n
    integer :: order(n), candidates(2 * n - 1), k

    candidates = [home, (home - k, home + k, k=1, n - 1)]
    order = pack(candidates, candidates >= 1 .and. candidates <= n)
  end function outward_from

  pure function unit(v)
    real(dp), intent(in) :: v(3)
    real(dp) :: unit(3)

    unit = v / max(sqrt(sum(v**2)), 1.0e-100_dp)
  end function unit

  !> b and a of (5). The model has no reduction of the standard deviation.
  pure subroutine sc08_coefficients(self, period, slope, offset, reduction)
    class(sc08_model), intent(in) :: self
    real(dp), intent(in) :: period
    real(dp), intent(out) :: slope, offset, reduction

    offset = at_period(table_2(1, :), table_2(2 * self%gmm, :), period)
    slope = at_period(table_2(1, :), table_2(2 * self%gmm + 1, :), period)
    reduction = 0
  end subroutine sc08_coefficients

end module rupdir_sc08
