c     The toy hazard program's counterparts of HAZ's flag check and GC2.
      subroutine CheckDir (dirflag)
      implicit none
      integer dirflag
      if (dirflag /= 0 .and. dirflag /= 30) stop 7
      end

      subroutine locate (Global_U, Global_T, length, Ry0)
      implicit none
      real Global_U, Global_T, length, Ry0
      if (Global_U < 0.) then
        Ry0 = -Global_U
      else
        Ry0 = max(Global_U - length, 0.)
      end if
      end
