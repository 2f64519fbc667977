!> From a rupture's pieces to its strands: chained, running one way, dipping to their right, and in order.
!>
!> The result is a list of links. A link is the number of a piece, negative if it runs backward, or 0 at the end of
!> a strand. The ends of piece p are numbered 2 p - 1 (its start) and 2 p.
module rupdir_chains
  use rupdir_kinds, only: dp, degree
  use rupdir_gc2, only: nominal_strike
  use rupdir_pieces, only: piece_on_map
  use rupdir_projection, only: map_frame, frame_about, project
  implicit none
  private
  public :: chain_ruptures

  !> Rows of the table of joints: the end that is met, the link that bridges the gap to it or 0, and 1 if the two
  !> pieces' edges do not coincide there.
  integer, parameter :: other_end = 1, bridge = 2, step = 3
  !> Rows of a rupture's summary. Dip, depths and width are means, weighted by area.
  integer, parameter, public :: center_lon = 1, center_lat = 2, radius = 3, u_min = 4, u_max = 5, mean_dip = 6
  integer, parameter :: mean_width = 9  !< after the mean upper and lower depths
  integer, parameter :: opposed = 10  !< the share of its area on the map that dips to the left
  integer, parameter :: breaks = 11  !< gaps, steps and changes of depth: 0 for one even strip
  integer, parameter, public :: summary_rows = 11

  real(dp), parameter :: nearly_vertical = 1  !< degrees; the side that such a piece leans to means nothing
  real(dp), parameter :: same_depth = 0.05_dp  !< km

  type :: piece_shape
    real(dp) :: length, area, rightward  !< rightward is its area on the map, negative if it dips to its left
    real(dp) :: to_average(mean_dip:mean_width)
    real(dp) :: lowest(5), highest(5)  !< of its points, its upper depths and its lower depths
  end type piece_shape

contains

  !> Rupture r is members(first_member(r):first_member(r + 1) - 1). The joints of end e, nearest first, are
  !> joints(:, first_joint(e):first_joint(e + 1) - 1). link_u is U at the start of each link.
  pure subroutine chain_ruptures(geographic, vertices, first_vertex, dips, joints, first_joint, members, first_member, &
                                 links, link_u, first_link, summary)
    logical, intent(in) :: geographic
    real(dp), intent(in), contiguous :: vertices(:, :), dips(:)
    integer, intent(in), contiguous :: first_vertex(:), joints(:, :), first_joint(:), members(:), first_member(:)
    integer, intent(out), contiguous :: links(:), first_link(:)  !< up to two links for each member
    real(dp), intent(out), contiguous :: link_u(:), summary(:, :)
    type(piece_shape) :: shapes(size(dips))
    integer :: state(size(dips)), joint_at(2 * size(dips)), p, r, n, n_steps

    do p = 1, size(dips)
      shapes(p) = shape_of(geographic, vertices(:, first_vertex(p):first_vertex(p + 1) - 1), dips(p))
    end do
    state = 0
    first_link(1) = 1
    do r = 1, size(first_member) - 1
      associate (own => members(first_member(r):first_member(r + 1) - 1), first => first_link(r))
        call join_ends(own, joints, first_joint, state, joint_at)
        call follow_joints(own, joints, joint_at, state, links(first:), n, n_steps)
        call arrange(geographic, vertices, first_vertex, shapes, links(first:first + n - 1), &
                     link_u(first:first + n - 1), summary(:, r))
        summary(breaks, r) = summary(breaks, r) + n_steps
        first_link(r + 1) = first + n
      end associate
    end do
  end subroutine chain_ruptures

  pure type(piece_shape) function shape_of(geographic, vertices, dip) result(self)
    logical, intent(in) :: geographic
    real(dp), intent(in), contiguous :: vertices(:, :)
    real(dp), intent(in) :: dip  !< 0 for a bridge, which has no area
    real(dp) :: edges(3, 2, size(vertices, 2)), a(2), b(2), length, depths(2), width
    type(map_frame) :: frame
    integer :: i

    call piece_on_map(geographic, vertices, frame, edges)
    self%length = 0
    self%rightward = 0
    depths = 0
    do i = 1, size(edges, 3) - 1
      length = sqrt(sum((edges(1:2, 1, i + 1) - edges(1:2, 1, i))**2))
      self%length = self%length + length
      depths = depths + length * (edges(3, :, i) + edges(3, :, i + 1)) / 2
      a = edges(1:2, 2, i + 1) - edges(1:2, 1, i)  ! the panel's diagonals
      b = edges(1:2, 2, i) - edges(1:2, 1, i + 1)
      self%rightward = self%rightward + (a(2) * b(1) - a(1) * b(2)) / 2
    end do
    depths = depths / self%length
    width = 0
    if (dip > 0) width = (depths(2) - depths(1)) / sin(dip * degree)
    if (dip <= 0 .or. dip >= 90 - nearly_vertical) self%rightward = 0
    self%area = self%length * width
    self%to_average = [dip, depths, width]
    do i = 1, 3
      self%lowest(i) = minval(vertices(i::4, :))
      self%highest(i) = maxval(vertices(i::4, :))
    end do
    self%lowest(4:) = minval(vertices(4::4, :), 2)
    self%highest(4:) = maxval(vertices(4::4, :), 2)
  end function shape_of

  !> Join the nearest free ends first. joint_at is then each end's joint, or 0, and state is 1 for each member.
  pure subroutine join_ends(members, joints, first_joint, state, joint_at)
    integer, intent(in), contiguous :: members(:), joints(:, :), first_joint(:)
    integer, intent(inout), contiguous :: state(:), joint_at(:)
    integer :: k, e, mine, theirs
    logical :: contested

    do k = 1, size(members)
      state(members(k)) = 1
      joint_at(2 * members(k) - 1:2 * members(k)) = 0
    end do
    contested = .true.
    do while (contested)
      contested = .false.
      do k = 1, size(members)
        do e = 2 * members(k) - 1, 2 * members(k)
          if (joint_at(e) > 0) cycle
          mine = nearest_free(e)
          if (mine == 0) cycle
          theirs = nearest_free(joints(other_end, mine))
          if (joints(other_end, theirs) == e) then
            joint_at(e) = mine
            joint_at(joints(other_end, mine)) = theirs
          else
            contested = .true.
          end if
        end do
      end do
    end do

  contains

    pure integer function nearest_free(from) result(joint)
      integer, intent(in) :: from

      do joint = first_joint(from), first_joint(from + 1) - 1
        if (state((joints(other_end, joint) + 1) / 2) == 0) cycle
        if (joint_at(joints(other_end, joint)) == 0) return
      end do
      joint = 0
    end function nearest_free

  end subroutine join_ends

  !> The links of each strand, in the direction of most of its pieces. This sets state back to 0.
  pure subroutine follow_joints(members, joints, joint_at, state, links, n, n_steps)
    integer, intent(in), contiguous :: members(:), joints(:, :), joint_at(:)
    integer, intent(inout), contiguous :: state(:)
    integer, intent(out), contiguous :: links(:)
    integer, intent(out) :: n, n_steps
    integer :: pass, k, start, e, p, joint, first, forward

    n = 0
    n_steps = 0
    do pass = 1, 2  ! from loose ends first; what is left is a loop
      do k = 1, size(members)
        if (state(members(k)) == 0) cycle
        start = 2 * members(k) - merge(0, 1, joint_at(2 * members(k) - 1) > 0 .and. pass == 1)
        if (joint_at(start) > 0 .and. pass == 1) cycle
        first = n + 1
        forward = 0
        e = start
        do
          p = (e + 1) / 2
          state(p) = 0
          n = n + 1
          links(n) = merge(p, -p, mod(e, 2) == 1)
          forward = forward + sign(1, links(n))
          e = 4 * p - 1 - e
          joint = joint_at(e)
          if (joint == 0) exit
          if (state((joints(other_end, joint) + 1) / 2) == 0) exit
          n_steps = n_steps + joints(step, joint)
          if (joints(bridge, joint) /= 0) then
            n = n + 1
            links(n) = joints(bridge, joint)
          end if
          e = joints(other_end, joint)
        end do
        if (forward < 0 .or. (forward == 0 .and. e < start)) links(first:n) = -links(n:first:-1)
        n = n + 1
        links(n) = 0
      end do
    end do
  end subroutine follow_joints

  !> Turn and order the strands as GC2 and the dip ask, and sum the rupture up.
  pure subroutine arrange(geographic, vertices, first_vertex, shapes, links, link_u, summary)
    logical, intent(in) :: geographic
    real(dp), intent(in), contiguous :: vertices(:, :)
    integer, intent(in), contiguous :: first_vertex(:)
    type(piece_shape), intent(in), contiguous :: shapes(:)
    integer, intent(inout), contiguous :: links(:)
    real(dp), intent(out) :: link_u(:), summary(summary_rows)
    integer :: stops(0:count(links == 0)), first_tip(size(stops)), as_given(size(links)), i, j, k, n, rank
    real(dp) :: tips(2, 2 * (size(stops) - 1)), normals(size(tips, 2), 3), rightward(size(stops) - 1), ends(2, 2)
    real(dp) :: start_u(size(rightward)), strike(2), lowest(5), highest(5), area, on_map, u, u_of_ends(2)
    logical :: turned(size(rightward))
    type(map_frame) :: frame

    summary = 0
    area = 0
    on_map = 0
    rightward = 0
    lowest = huge(area)
    highest = -huge(area)
    stops(0) = 0
    n = 1
    do k = 1, size(links)
      if (links(k) == 0) then
        stops(n) = k
        normals(2 * n - 1, :) = start_of(links(stops(n - 1) + 1))
        normals(2 * n, :) = start_of(-links(k - 1))
        n = n + 1
        cycle
      end if
      associate (piece => shapes(abs(links(k))))
        area = area + piece%area
        on_map = on_map + abs(piece%rightward)
        summary(mean_dip:mean_width) = summary(mean_dip:mean_width) + piece%area * piece%to_average
        rightward(n) = rightward(n) + piece%rightward * sign(1, links(k))
        lowest = min(lowest, piece%lowest)
        highest = max(highest, piece%highest)
      end associate
    end do
    n = n - 1
    summary(mean_dip:mean_width) = summary(mean_dip:mean_width) / area
    if (summary(mean_dip) > 90 - 1.0e-10_dp) summary(mean_dip) = 90  ! the GMMs tell a vertical rupture by this
    summary(breaks) = n - 1 + count(highest(4:) - lowest(4:) > same_depth)

    ! The middle of the box around its points, so that their order and spacing do not matter.
    frame = frame_about(geographic, lowest(:3) + highest(:3))
    summary(center_lon:center_lat) = merge([frame%lon, frame%lat], (lowest(:2) + highest(:2)) / 2, geographic)
    summary(radius) = sqrt(sum((highest(:3) - lowest(:3))**2)) / 2 * merge(6400, 1, geographic)
    call project(frame, 2 * n, normals, tips(1, :), tips(2, :))
    first_tip = [(2 * j + 1, j=0, n)]
    call nominal_strike(tips, first_tip, turned, ends, strike)
    rightward = merge(-rightward, rightward, turned)
    if (sum(rightward) < -area * sin(nearly_vertical * degree)) then
      turned = .not. turned
      rightward = -rightward
      strike = -strike
      ends = ends(:, [2, 1])
    end if
    if (on_map > 0) summary(opposed) = (1 - sum(rightward) / on_map) / 2

    do j = 1, n
      if (turned(j)) tips(:, 2 * j - 1:2 * j) = tips(:, [2 * j, 2 * j - 1])
      start_u(j) = dot_product(tips(:, 2 * j - 1) - ends(:, 1), strike)  ! G2
    end do
    as_given = links
    u_of_ends = 0
    k = 0
    do rank = 1, n
      j = minloc(start_u, 1)
      u = start_u(j)
      start_u(j) = huge(u)
      where (is_an_end(tips(:, 2 * j - 1))) u_of_ends = u
      do i = stops(j - 1) + 1, stops(j) - 1
        k = k + 1
        links(k) = merge(-as_given(stops(j - 1) + stops(j) - i), as_given(i), turned(j))
        link_u(k) = u
        u = u + shapes(abs(links(k)))%length
      end do
      k = k + 1
      links(k) = 0
      link_u(k) = u
      where (is_an_end(tips(:, 2 * j))) u_of_ends = u
    end do
    summary(u_min:u_max) = [minval(u_of_ends), maxval(u_of_ends)]

  contains

    pure function start_of(link) result(point)
      integer, intent(in) :: link
      real(dp) :: point(3)

      point = vertices(1:3, merge(first_vertex(abs(link)), first_vertex(abs(link) + 1) - 1, link > 0))
    end function start_of

    pure function is_an_end(tip)
      real(dp), intent(in) :: tip(2)
      logical :: is_an_end(2)

      is_an_end = abs(ends(1, :) - tip(1)) + abs(ends(2, :) - tip(2)) <= 0
    end function is_an_end

  end subroutine arrange

end module rupdir_chains
