c     The toy hazard program's counterparts of HAZ's flag check and GC2.
      subroutine CheckDir (dirflag)
      implicit none
      integer dirflag
c     rupdir: begin flag 1570fa88
      if ((dirflag.ge.40 .and. dirflag.le.47) .or. dirflag.eq.50) then
        call rupdir_flag (dirflag)
        return
      endif
c     rupdir: end
      if (dirflag /= 0 .and. dirflag /= 30) stop 7
      end

      subroutine locate (Global_U, Global_T, length, Ry0)
      implicit none
      real Global_U, Global_T, length, Ry0
      real rup_x(2), rup_y(2), rup_xb(2), rup_yb(2)
      integer n3
      n3 = 2
      rup_x = -Global_T
      rup_y = [0., length] - Global_U
      rup_xb = rup_x
      rup_yb = rup_y
c     Like HAZ, it fails for a site on the line of the trace.
      if (abs(Global_T) < 1e-6) then
        Global_T = transfer(2143289344, Global_T)
      end if
c     rupdir: begin site ed7f7368
      call rupdir_site (Global_U, Global_T, n3, rup_x, rup_y,
     1  rup_xb(1), rup_yb(1))
c     rupdir: end
      if (Global_U < 0.) then
        Ry0 = -Global_U
      else
        Ry0 = max(Global_U - length, 0.)
      end if
      end
