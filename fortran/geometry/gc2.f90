!> GC2: coordinates U along and T across a trace that may bend, break and overlap.
!>
!> Spudich and Chiou (2015), USGS Open-File Report 2015-1028. Equation labels are those of docs/geometry.md.
!> x is east and y is north, in km. T is positive to the right of the nominal strike.
module rupdir_gc2
  use, intrinsic :: iso_fortran_env, only: int64
  use rupdir_kinds, only: dp, block_size, max_coordinate, status_ok, status_bad_site
  use rupdir_vector_math, only: all_within, dot, upper_half_plane_angle, atan_over_z, widest_tangent
  implicit none
  private
  public :: gc2_prepare, nominal_strike, tabulate_strand, gc2_coordinates, gc2_sums

  !> Rows of the segment table: the start, the unit direction, the length, and U at the start.
  integer, parameter :: start_x = 1, start_y = 2, along_x = 3, along_y = 4, length = 5
  integer, parameter, public :: start_u = 6, segment_rows = 6

  real(dp), parameter :: on_trace = 1.0e-6_dp  !< km; a site this near a segment is on it
  real(dp), parameter, public :: no_length = 1.0e-9_dp  !< km; a segment this short carries no weight
  real(dp), parameter :: tie = 1.0e-9_dp  !< relative difference that is put down to round-off
  real(dp), parameter :: never = 1.0e30_dp
  integer, parameter :: few_sites = 6  !< up to this many, the vector loop runs over segments and not over sites

contains

  !> Orient the strands and tabulate their segments. Strand j is vertices(:, first(j):first(j+1)-1).
  !> Every strand must have some length.
  pure subroutine gc2_prepare(vertices, first, segments, n_segments, discordant, ends, strike)
    real(dp), intent(in) :: vertices(:, :)
    integer, intent(in) :: first(:)
    real(dp), intent(out) :: segments(:, :)  !< (segment_rows, at least the number of vertices)
    integer, intent(out) :: n_segments
    logical, intent(out) :: discordant(:)
    real(dp), intent(out) :: ends(2, 2)  !< the origin, and the end farthest from it
    real(dp), intent(out) :: strike(2)  !< unit vector b
    real(dp) :: u
    integer :: j, head, tail, direction

    call nominal_strike(vertices, first, discordant, ends, strike)
    segments = 0
    n_segments = 0
    do j = 1, size(first) - 1
      direction = merge(-1, 1, discordant(j))
      head = merge(first(j + 1) - 1, first(j), discordant(j))
      tail = merge(first(j), first(j + 1) - 1, discordant(j))
      u = dot_product(vertices(:, head) - ends(:, 1), strike)  ! G2
      call tabulate_strand(vertices(:, head:tail:direction), u, segments, n_segments)
    end do
  end subroutine gc2_prepare

  !> Add a strand's segments to the table. u is U at its start, and then at its end.
  pure subroutine tabulate_strand(vertices, u, segments, n_segments)
    real(dp), intent(in) :: vertices(:, :)
    real(dp), intent(inout) :: u, segments(:, :)
    integer, intent(inout) :: n_segments
    real(dp) :: step(2), step_length
    integer :: i

    do i = 1, size(vertices, 2) - 1
      step = vertices(1:2, i + 1) - vertices(1:2, i)
      step_length = sqrt(step(1)**2 + step(2)**2)
      if (step_length <= no_length) cycle
      n_segments = n_segments + 1
      segments(start_x:start_y, n_segments) = vertices(1:2, i)
      segments(along_x:along_y, n_segments) = step / step_length
      segments(length, n_segments) = step_length
      segments(start_u, n_segments) = u
      u = u + step_length
    end do
  end subroutine tabulate_strand

  !> G1. Where the strands' directions cancel (E = 0) the strike points east, or north if a has no east part.
  pure subroutine nominal_strike(vertices, first, discordant, ends, strike)
    real(dp), intent(in) :: vertices(:, :)
    integer, intent(in) :: first(:)
    logical, intent(out) :: discordant(:)
    real(dp), intent(out) :: ends(2, 2), strike(2)
    real(dp) :: heads(2, size(first) - 1), tails(2, size(first) - 1), e(size(first) - 1), a(2), noise
    integer :: n

    n = size(first) - 1
    heads = vertices(:, first(1:n))
    tails = vertices(:, first(2:) - 1)
    ends = farthest_pair(reshape([heads, tails], [2, 2 * n]))
    ! A closed strand has no two ends, so all its vertices stand in for them.
    if (norm2(ends(:, 2) - ends(:, 1)) <= no_length) ends = farthest_pair(vertices)

    a = ends(:, 2) - ends(:, 1)
    e = (tails(1, :) - heads(1, :)) * a(1) + (tails(2, :) - heads(2, :)) * a(2)
    noise = tie * dot_product(a, a)
    discordant = merge(-e, e, sum(e) < -noise) < -noise
    strike = sum((tails - heads) * spread(merge(-1, 1, discordant), 1, 2), dim=2)
    if (norm2(strike) <= no_length) strike = a
    strike = strike / norm2(strike)
    if (dot_product(a, strike) < 0) ends = ends(:, [2, 1])
  end subroutine nominal_strike

  !> The two points farthest apart, the western first. Ties go to the pair that lies first from west to east,
  !> then from south to north, so that the order of the points never matters.
  pure function farthest_pair(points) result(best)
    real(dp), intent(in) :: points(:, :)
    real(dp) :: best(2, 2), pair(2, 2), longest
    integer :: i, j

    longest = 0
    do i = 1, size(points, 2)
      longest = max(longest, maxval((points(1, i:) - points(1, i))**2 + (points(2, i:) - points(2, i))**2))
    end do
    best = huge(1.0_dp)
    do i = 1, size(points, 2)
      do j = i, size(points, 2)
        if (sum((points(:, j) - points(:, i))**2) < (1 - tie) * longest) cycle
        pair = points(:, [i, j])
        if (precedes(pair(:, 2), pair(:, 1))) pair = pair(:, [2, 1])
        if (precedes([pair], [best])) best = pair
      end do
    end do
  end function farthest_pair

  pure logical function precedes(a, b)
    real(dp), intent(in) :: a(:), b(:)
    integer :: i

    precedes = .false.
    do i = 1, size(a)
      if (abs(a(i) - b(i)) <= no_length) cycle
      precedes = a(i) < b(i)
      return
    end do
  end function precedes

  !> U and T of n sites, from the table that gc2_prepare made.
  pure subroutine gc2_coordinates(segments, n, x, y, u, t, status)
    real(dp), intent(in) :: segments(:, :)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: u(n), t(n)
    integer, intent(out) :: status
    integer :: i, k, m

    status = status_bad_site
    do i = 1, n, block_size
      m = min(block_size, n - i + 1)
      if (.not. (all_within(m, x(i), max_coordinate) .and. all_within(m, y(i), max_coordinate))) return
      if (size(segments, 2) == 1) then
        call segment_frame(segments(:, 1), m, x(i), y(i), u(i), t(i))
        associate (along => u(i:i + m - 1), across => t(i:i + m - 1))
          across = merge(0.0_dp, across, distance_off(along, across, segments(length, 1)) <= on_trace)
          along = along + segments(start_u, 1)
        end associate
      else if (m <= few_sites) then
        do k = i, i + m - 1
          call weighted_mean_at(size(segments, 2), segments, x(k), y(k), u(k), t(k))
        end do
      else
        call weighted_mean(segments, m, x(i), y(i), u(i), t(i))
      end if
    end do
    status = status_ok
  end subroutine gc2_coordinates

  !> G4 for one block of sites. Where strands meet or cross, a site on them takes the middle of their values of U.
  pure subroutine weighted_mean(segments, n, x, y, u, t)
    real(dp), intent(in) :: segments(:, :)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: u(n), t(n)
    real(dp), dimension(block_size) :: total, lowest_hit, highest_hit

    call gc2_sums(segments, n, x, y, total, u, t, lowest_hit, highest_hit)
    u = merge((lowest_hit(:n) + highest_hit(:n)) / 2, u / total(:n), lowest_hit(:n) < never)
    t = merge(0.0_dp, t / total(:n), lowest_hit(:n) < never)
  end subroutine weighted_mean

  !> The same for one site.
  pure subroutine weighted_mean_at(n, segments, x, y, u, t)
    integer, intent(in) :: n
    real(dp), intent(in) :: segments(segment_rows, n), x, y
    real(dp), intent(out) :: u, t
    real(dp), dimension(n) :: along, across, l, weight, off

    l = segments(length, :)
    along = (x - segments(start_x, :)) * segments(along_x, :) + (y - segments(start_y, :)) * segments(along_y, :)
    across = (x - segments(start_x, :)) * segments(along_y, :) - (y - segments(start_y, :)) * segments(along_x, :)
    off = distance_off(along, across, l)
    if (count(off <= on_trace) > 0) then
      along = along + segments(start_u, :)
      u = (minval(along, off <= on_trace) + maxval(along, off <= on_trace)) / 2
      t = 0
      return
    end if
    call segment_weights(n, along, across, l, off, weight)
    along = along + segments(start_u, :)
    l = 1
    u = dot(n, weight, along) / dot(n, weight, l)
    t = dot(n, weight, across) / dot(n, weight, l)
  end subroutine weighted_mean_at

  !> The three sums of G4 at up to block_size sites; and the least and the greatest U of the segments that each is on.
  pure subroutine gc2_sums(segments, n, x, y, total, weighted_u, weighted_t, lowest_hit, highest_hit)
    real(dp), intent(in) :: segments(:, :)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out), dimension(n) :: total, weighted_u, weighted_t, lowest_hit, highest_hit
    integer, parameter :: stretch = 64
    real(dp), dimension(stretch) :: along, across, l, work, weight
    real(dp) :: s
    integer :: i, k, m, first, last
    logical :: all_far

    total = 0
    weighted_u = 0
    weighted_t = 0
    lowest_hit = never
    highest_hit = -never
    do k = 1, size(segments, 2)
      do first = 1, n, stretch
        last = min(first + stretch - 1, n)
        m = last - first + 1
        call far_weights(segments(:, k), m, x(first), y(first), along, across, weight, all_far)
        s = segments(start_u, k)
        if (.not. all_far) then
          l(:m) = segments(length, k)
          call segment_weights(m, along, across, l, work, weight)
          work(:m) = merge(0.0_dp, 2 * never, distance_off(along(:m), across(:m), l(:m)) <= on_trace)
          lowest_hit(first:last) = min(lowest_hit(first:last), along(:m) + s + work(:m))
          highest_hit(first:last) = max(highest_hit(first:last), along(:m) + s - work(:m))
        end if
        do i = first, last
          total(i) = total(i) + weight(i - first + 1)
          weighted_u(i) = weighted_u(i) + weight(i - first + 1) * (along(i - first + 1) + s)
          weighted_t(i) = weighted_t(i) + weight(i - first + 1) * across(i - first + 1)
        end do
      end do
    end do
  end subroutine gc2_sums

  !> G3 where the segment takes up a small angle, as it does from nearly every site of a map. The arctangent then needs
  !> no reduction, and |t| cancels. The weights mean nothing unless all_far.
  pure subroutine far_weights(segment, n, x, y, along, across, weight, all_far)
    real(dp), intent(in) :: segment(segment_rows)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: along(n), across(n), weight(n)
    logical, intent(out) :: all_far
    real(dp) :: l, cosine, z2, series
    integer(int64) :: signs
    integer :: i, k

    call segment_frame(segment, n, x, y, along, across)
    l = segment(length)
    signs = 0
    do i = 1, n
      cosine = across(i)**2 + along(i) * (along(i) - l)
      ! With no division and no branch: the sign bit is set if the angle is too wide, or the site is on the segment.
      signs = ior(signs, transfer(widest_tangent * cosine - l * (abs(across(i)) + on_trace) - on_trace, signs))
      weight(i) = l / max(cosine, on_trace)
      z2 = min((weight(i) * across(i))**2, 1.0_dp)
      series = atan_over_z(ubound(atan_over_z, 1))
      !GCC$ unroll 16
      do k = ubound(atan_over_z, 1) - 1, 0, -1
        series = series * z2 + atan_over_z(k)
      end do
      weight(i) = weight(i) * series
    end do
    all_far = signs >= 0
  end subroutine far_weights

  !> G3, for n pairs of a site and a segment of length l.
  pure subroutine segment_weights(n, along, across, l, work, weight)
    integer, intent(in) :: n
    real(dp), intent(in) :: along(n), across(n), l(n)
    real(dp), intent(out) :: work(n), weight(n)
    ! With |t| held above this, G3 tends to its limit on the segment's line and needs no second formula.
    real(dp), parameter :: least_offset = 1.0e-30_dp
    real(dp) :: sine(block_size)
    integer :: i, j

    work = across**2 + along * (along - l)
    do i = 1, n, block_size
      j = min(i + block_size - 1, n)
      sine(:j - i + 1) = l(i:j) * max(abs(across(i:j)), least_offset)
      call upper_half_plane_angle(j - i + 1, sine, work(i), weight(i))
    end do
    weight = weight / max(abs(across), least_offset)
  end subroutine segment_weights

  !> Distance along a segment from its start, and to its right.
  pure subroutine segment_frame(segment, n, x, y, along, across)
    real(dp), intent(in) :: segment(segment_rows)
    integer, intent(in) :: n
    real(dp), intent(in) :: x(n), y(n)
    real(dp), intent(out) :: along(n), across(n)

    along = (x - segment(start_x)) * segment(along_x) + (y - segment(start_y)) * segment(along_y)
    across = (x - segment(start_x)) * segment(along_y) - (y - segment(start_y)) * segment(along_x)
  end subroutine segment_frame

  !> The larger of a site's distances from a segment of length l, across it and beyond its ends.
  elemental real(dp) function distance_off(along, across, l)
    real(dp), intent(in) :: along, across, l

    distance_off = max(abs(across), -along, along - l)
  end function distance_off

end module rupdir_gc2
