!> The direct point parameter DPP of Chiou and Spudich (2013), chapter 6 of PEER report 2013/09.
!>
!> Numbered equations are the report's, and docs/dpp.md gives the rest. The rupture is one chain of panels with common
!> upper and lower depths. Sites are (x, y) in km, at the ground.
module rupdir_direct_point
  use rupdir_kinds, only: dp, block_size, degree
  use rupdir_vector_math, only: log_in_place
  implicit none
  private
  public :: chain, path_start, set_chain, simplified, start_of, dpp_at

  real(dp), parameter :: speed_ratio = 0.8_dp  !< rupture speed over shear-wave speed
  real(dp), parameter :: least_offset = 0.1_dp, least_radiation = 0.2_dp
  real(dp), parameter :: tie = 1.0e-9_dp  !< km

  !> A panel in its own plane: p runs along its upper edge from the start, and q down dip.
  type :: segment
    real(dp) :: origin(2), strike(2), sin_dip, cos_dip
    real(dp) :: length, height  !< p at the end of the upper edge, and q on the lower edge
    real(dp) :: skew(2)  !< dp/dq of the two side edges
    real(dp) :: least_path  !< the floor on E
  end type segment

  type :: chain
    real(dp), allocatable :: panels(:, :, :)
    type(segment), allocatable :: segments(:)
    real(dp) :: ztor, zbot, slip(2)  !< slip is a unit vector in (p, q)
  end type chain

  type :: path_start
    integer :: segment
    real(dp) :: along, down  !< fractions of the segment's length at that depth, and of its height
  end type path_start

contains

  !> The panels between those joints that Douglas and Peucker's method keeps, applied to both edges at once.
  pure function simplified(panels, tolerance) result(fewer)
    real(dp), intent(in) :: panels(:, :, :), tolerance
    real(dp), allocatable :: fewer(:, :, :)
    real(dp), dimension(3, 0:size(panels, 3)) :: top, bottom
    real(dp) :: off(0:size(panels, 3)), worst
    logical :: kept(0:size(panels, 3))
    integer, allocatable :: joints(:)
    integer :: n, first, last, j

    n = size(panels, 3)
    top(:, 0) = panels(:, 1, 1)
    top(:, 1:) = panels(:, 2, :)
    bottom(:, 0) = panels(:, 4, 1)
    bottom(:, 1:) = panels(:, 3, :)
    kept = .false.
    kept([0, n]) = .true.
    first = 0
    do while (first < n)
      last = first + findloc(kept(first + 1:), .true., 1)
      worst = 0
      do j = first + 1, last - 1
        off(j) = max(off_chord(top(:2, j), top(:2, first), top(:2, last)), &
                     off_chord(bottom(:2, j), bottom(:2, first), bottom(:2, last)))
        worst = max(worst, off(j))
      end do
      if (worst <= tolerance + tie) then
        first = last
      else  ! of equals, the first and the last, so that the direction of the trace does not matter
        kept(first + findloc(off(first + 1:last - 1) >= worst - tie, .true., 1)) = .true.
        kept(first + findloc(off(first + 1:last - 1) >= worst - tie, .true., 1, back=.true.)) = .true.
      end if
    end do
    joints = pack([(j, j=0, n)], kept)
    n = size(joints) - 1
    allocate (fewer(3, 4, n))
    fewer(:, 1, :) = top(:, joints(:n))
    fewer(:, 2, :) = top(:, joints(2:))
    fewer(:, 3, :) = bottom(:, joints(2:))
    fewer(:, 4, :) = bottom(:, joints(:n))
  end function simplified

  pure real(dp) function off_chord(point, a, b)
    real(dp), intent(in) :: point(2), a(2), b(2)

    off_chord = sqrt(sum((point - a - fraction_along(point, a, b) * (b - a))**2))
  end function off_chord

  pure real(dp) function fraction_along(point, a, b)
    real(dp), intent(in) :: point(2), a(2), b(2)

    fraction_along = min(max(sum((point - a) * (b - a)) / max(sum((b - a)**2), tie**2), 0.0_dp), 1.0_dp)
  end function fraction_along

  !> A panel that is twisted gets the plane through its upper edge and the middle of its lower edge.
  pure subroutine set_chain(self, panels, rake)
    type(chain), intent(out) :: self
    real(dp), intent(in) :: panels(:, :, :), rake
    real(dp) :: sides(2, 2), run, width
    logical :: parallelograms
    integer :: k, n

    n = size(panels, 3)
    self%ztor = sum(panels(3, 1:2, :)) / (2 * n)
    self%zbot = sum(panels(3, 3:4, :)) / (2 * n)
    self%panels = panels
    self%panels(3, 1:2, :) = self%ztor
    self%panels(3, 3:4, :) = self%zbot
    self%slip = [cos(rake * degree), -sin(rake * degree)]
    parallelograms = n > 1 .and. all(norm2(panels(:, 3, :) - panels(:, 2, :) - panels(:, 4, :) + panels(:, 1, :), 1) &
                                     < 0.01_dp)
    allocate (self%segments(n))
    do k = 1, n
      associate (s => self%segments(k))
        s%origin = panels(:2, 1, k)
        s%length = max(norm2(panels(:2, 2, k) - s%origin), tie)
        s%strike = (panels(:2, 2, k) - s%origin) / s%length
        sides = panels(:2, [4, 3], k) - panels(:2, 1:2, k)
        run = sum(sides(1, :) * s%strike(2) - sides(2, :) * s%strike(1)) / 2
        s%height = hypot(run, self%zbot - self%ztor)
        s%sin_dip = (self%zbot - self%ztor) / s%height
        s%cos_dip = run / s%height
        s%skew = matmul(s%strike, sides) / s%height
        width = merge(norm2(panels(:, 4, k) - panels(:, 1, k)), s%height, parallelograms)
        s%least_path = 0.1_dp * max(s%length, width)
      end associate
    end do
  end subroutine set_chain

  !> H: the hypocenter, kept a tenth of the length and of the width from the edges.
  pure type(path_start) function start_of(self, hypocenter) result(start)
    type(chain), intent(in) :: self
    real(dp), intent(in) :: hypocenter(3)
    real(dp) :: lengths(size(self%segments)), a(2), b(2), eta, xi, nearest, off, rest
    integer :: k

    eta = min(max((hypocenter(3) - self%ztor) / (self%zbot - self%ztor), 0.0_dp), 1.0_dp)
    lengths = level_length(self%segments, eta)
    nearest = huge(nearest)
    xi = 0
    do k = 1, size(lengths)
      a = (1 - eta) * self%panels(:2, 1, k) + eta * self%panels(:2, 4, k)
      b = (1 - eta) * self%panels(:2, 2, k) + eta * self%panels(:2, 3, k)
      off = off_chord(hypocenter(:2), a, b)
      if (off >= nearest) cycle
      nearest = off
      xi = (sum(lengths(:k - 1)) + fraction_along(hypocenter(:2), a, b) * lengths(k)) / sum(lengths)
    end do

    eta = min(max(eta, 0.1_dp), 0.9_dp)
    lengths = level_length(self%segments, eta)
    rest = min(max(xi, 0.1_dp), 0.9_dp) * sum(lengths)
    ! On a joint it starts in the longer segment, whichever way the trace runs.
    do k = 1, size(lengths) - 1
      if (rest < lengths(k) + merge(tie, -tie, lengths(k) >= lengths(k + 1))) exit
      rest = rest - lengths(k)
    end do
    start = path_start(k, rest / lengths(k), eta)
  end function start_of

  elemental real(dp) function level_length(s, eta)
    type(segment), intent(in) :: s
    real(dp), intent(in) :: eta

    level_length = max(s%length + (s%skew(2) - s%skew(1)) * eta * s%height, tie)
  end function level_length

  !> DPP at any number of sites: the logarithm of a sum over the legs of each one's path.
  pure subroutine dpp_at(self, start, n, x, y, dpp)
    type(chain), intent(in) :: self
    type(path_start), intent(in) :: start
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: dpp(n)
    real(dp), dimension(block_size) :: p, q, side
    integer :: i, m

    do i = 1, n, block_size
      m = min(block_size, n - i + 1)
      associate (s => self%segments(start%segment))
        q(:m) = start%down * s%height
        p(:m) = s%skew(1) * start%down * s%height + start%along * level_length(s, start%down)
        call leg(self, s, m, x(i), y(i), p, q, dpp(i), side)
      end associate
      if (start%segment > 1) call go_on(self, start%segment, -1, m, x(i), y(i), q, side, dpp(i))
      if (start%segment < size(self%segments)) call go_on(self, start%segment, 1, m, x(i), y(i), q, side, dpp(i))
    end do
    call log_in_place(n, dpp)
  end subroutine dpp_at

  !> Add the further legs of the paths that left the first segment by one side.
  pure subroutine go_on(self, first, step, n, x, y, first_q, first_side, total)
    type(chain), intent(in) :: self
    integer, intent(in) :: first, step, n
    real(dp), intent(in), dimension(n) :: x, y, first_q, first_side
    real(dp), intent(inout) :: total(n)
    real(dp), dimension(block_size) :: own_x, own_y, p, q, side, share
    integer :: site(block_size), i, k, m, going

    m = n
    site(:n) = [(i, i=1, n)]
    q(:n) = first_q
    side(:n) = first_side
    do k = first + step, merge(size(self%segments), 1, step > 0), step
      going = 0
      do i = 1, m
        site(going + 1) = site(i)
        q(going + 1) = q(i)
        going = going + merge(1, 0, side(i) * step > 0)
      end do
      m = going
      if (m == 0) return
      associate (s => self%segments(k))
        own_x(:m) = x(site(:m))
        own_y(:m) = y(site(:m))
        q(:m) = q(:m) * (s%height / self%segments(k - step)%height)
        p(:m) = merge(0.0_dp, s%length, step > 0) + s%skew(merge(1, 2, step > 0)) * q(:m)
        call leg(self, s, m, own_x, own_y, p, q, share, side)
      end associate
      do i = 1, m
        total(site(i)) = total(site(i)) + share(i)
      end do
    end do
  end subroutine go_on

  !> One leg, from (p, q) toward each site's foot on the plane. share is c' max(E, floor) max(FS, 0.2). q moves to
  !> the leg's end, and side is -1 or 1 if a side edge stopped it, or else 0.
  pure subroutine leg(self, plane, n, x, y, p, q, share, side)
    type(chain), intent(in) :: self
    type(segment), intent(in) :: plane
    integer, intent(in) :: n
    real(dp), intent(in), dimension(n) :: x, y, p
    real(dp), intent(inout) :: q(n)
    real(dp), intent(out), dimension(n) :: share, side
    real(dp), parameter :: parallel = 1.0e-12_dp, far = 1.0e30_dp
    real(dp), dimension(block_size) :: e, z, l2, cos_phi, lambda, d_cos, d_inverse, d_r
    real(dp) :: across, e_p, e_q, inverse, to_level, to_near, to_far, rate, l1, r1, r2, i_x, i_n, i_phi2, slip(2), ztor
    type(segment) :: s
    integer :: i

    s = plane
    slip = self%slip
    ztor = self%ztor
    do i = 1, n
      across = (x(i) - s%origin(1)) * s%strike(2) - (y(i) - s%origin(2)) * s%strike(1)
      z(i) = across * s%sin_dip + ztor * s%cos_dip
      e_p = (x(i) - s%origin(1)) * s%strike(1) + (y(i) - s%origin(2)) * s%strike(2) - p(i)
      e_q = across * s%cos_dip - ztor * s%sin_dip - q(i)
      l2(i) = sqrt(e_p**2 + e_q**2)
      inverse = 1 / max(l2(i), tie)
      e_p = e_p * inverse
      e_q = e_q * inverse
      cos_phi(i) = e_p * slip(1) + e_q * slip(2)

      to_level = min(l2(i), merge(s%height - q(i), q(i), e_q > 0) / max(abs(e_q), parallel))
      rate = s%skew(1) * e_q - e_p
      to_near = (p(i) - s%skew(1) * q(i)) / max(rate, parallel) + merge(0.0_dp, far, rate > parallel)
      rate = e_p - s%skew(2) * e_q
      to_far = (s%length + s%skew(2) * q(i) - p(i)) / max(rate, parallel) + merge(0.0_dp, far, rate > parallel)
      e(i) = max(min(to_level, to_near, to_far), 0.0_dp)
      side(i) = merge(1.0_dp, 0.0_dp, e(i) < to_level - tie) * sign(1.0_dp, to_near - to_far)
      q(i) = q(i) + e(i) * e_q
    end do

    do i = 1, n
      l1 = max(l2(i) - e(i), least_offset)
      l2(i) = max(l2(i), least_offset)
      r1 = sqrt(l1**2 + z(i)**2)
      r2 = sqrt(l2(i)**2 + z(i)**2)
      inverse = 1 / (r1 * r2 * (l1 + r1))  ! one division serves for three
      lambda(i) = (l2(i) + r2) * r1 * r2 * inverse
      inverse = inverse * (l1 + r1)
      d_r(i) = r2 - r1
      d_inverse(i) = (r2 - r1) * inverse
      d_cos(i) = (l2(i) * r1 - l1 * r2) * inverse
    end do
    call log_in_place(n, lambda)

    do i = 1, n
      i_x = cos_phi(i) * z(i) * (2 * d_cos(i) - lambda(i))  ! (6.7)
      i_n = cos_phi(i) * (2 * z(i)**2 * d_inverse(i) - d_r(i))  ! (6.8)
      i_phi2 = (1 - cos_phi(i)**2) * (z(i) * lambda(i))**2  ! (6.9), squared
      ! c' FS, in which E cancels, of (6.11) and (6.12). A leg of no length has both at their least.
      rate = sqrt(max(i_x**2 + i_n**2 + i_phi2, (least_radiation * e(i))**2)) / max(e(i) * (1 / speed_ratio) - d_r(i), &
                                                                                    parallel)
      share(i) = merge(rate, speed_ratio * least_radiation, e(i) > tie) * max(e(i), s%least_path)
    end do
  end subroutine leg

end module rupdir_direct_point
