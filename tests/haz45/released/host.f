c     A toy hazard program that stands in for HAZ in the tests. It has
c     only the loops and the variable names that the patch relies on.
c     From standard input it reads periods and then ruptures, and for
c     each rupture and period it prints the passes, their total weight
c     and the probabilities of exceeding five levels.
      program toy
      implicit none
      integer dirflag(9), fltDirect(9), sourceType(9), nInten(9)
      integer iFlt, iFtype, iProb, nProb, jInten, dirFlag1, status
      integer nHypoX, nHypoZ, iHypoX, iHypoZ
      real specT(9), sigTrunc(9), sigmas(9), ftype(9,1), mag, u, t
      real RupLen, RupWidth, dipavgd, ZTOR, Ry0, pHypoX, pHypoZ
      real lgInten, lgInten0, sigma0, sigmaTotal
      double precision chance(5), total, tail, cut
      character(80) fName(9)

      open (18, file='toy.log')
      read (*,*) nProb
      do iProb = 1, nProb
        read (*,*) specT(iProb), sigTrunc(iProb), sigmas(iProb),
     &    dirflag(iProb)
        call CheckDir (dirflag(iProb))
        nInten(iProb) = 5
      end do
      iFtype = 1

    1 read (*,*,iostat=status) iFlt, fltDirect(iFlt), sourceType(iFlt),
     &  mag, ftype(iFlt,1), RupLen, RupWidth, dipavgd, ZTOR, u, t
      if (status /= 0) stop
      write (fName(iFlt), '(a,i0)') 'toy fault ', iFlt
      if (sourceType(iFlt) == 1) call locate (u, t, RupLen, Ry0)
      do iProb = 1, nProb
        lgInten0 = 0
        lgInten = 0
        sigma0 = sigmas(iProb)
        sigmaTotal = sigma0
        dirFlag1 = min(dirflag(iProb), 1)
        nHypoX = 1 + 2*dirFlag1
        nHypoZ = nHypoX
        pHypoX = 1.0 / nHypoX
        pHypoZ = pHypoX
        chance = 0
        total = 0
c     rupdir: begin plan 9f98dd55
      call rupdir_plan (dirflag(iProb), fltDirect(iFlt),
     1  sourceType(iFlt), iFlt, fName(iFlt), mag, ftype(iFlt,iFtype),
     2  specT(iProb), sigma0, sigTrunc(iProb), RupLen, RupWidth,
     3  dipavgd, ZTOR, Ry0, dirFlag1, nHypoX, nHypoZ, pHypoX, pHypoZ)
c     rupdir: end
        do 20 iHypoX = 1, nHypoX
          do iHypoZ = 1, nHypoZ
            if (dirFlag1 == 1) lgInten = 0.1 * iHypoX
c     rupdir: begin pass 89c7592f
      call rupdir_pass (iHypoX, lgInten0, lgInten, sigmaTotal, pHypoX)
c     rupdir: end
            do jInten = 1, nInten(iProb)
              tail = erfc(0.6d0*(jInten-1) / sigmaTotal / sqrt(2d0)
     &          - lgInten / sigmaTotal / sqrt(2d0)) / 2
              cut = erfc(sigTrunc(iProb) / sqrt(2d0)) / 2
              chance(jInten) = chance(jInten) + pHypoX * pHypoZ
     &          * min(max((tail - cut) / (1 - 2*cut), 0d0), 1d0)
            end do
            total = total + pHypoX * pHypoZ
          end do
   20   continue
c     rupdir: begin done bab6ac8c
      call rupdir_done (lgInten0, lgInten)
c     rupdir: end
        write (*,'(i6,7es20.10e3)') nHypoX*nHypoZ, total, lgInten,
     &    chance
      end do
      goto 1
      end
