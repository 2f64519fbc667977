c     A toy hazard program that stands in for HAZ in the tests. It has
c     only the loops and the variable names that the patch relies on.
c     From standard input it reads periods and then ruptures. For each
c     rupture and period it prints the passes and their total weight,
c     and at five levels the probability of exceedance, its product with
c     epsilon, and its part in each of five bins of epsilon.
      program toy
      implicit none
      integer dirflag(9), PCflag(9), nInten(9), iMixture(9,1,1)
      integer fltDirect(9), sourceType(9), nFlt, iFlt, iFtype, iProb
      integer nProb, jType, iAtten, jInten, dirFlag1, iSite, nSite
      integer nHypoX, nHypoZ, iHypoX, iHypoZ, nEpsBins, iEpsBin, k, n
      real specT(9), sigTrunc(9), sigmas(9), lgTestInten(9,5)
      real ftype(9,1), mag, u, t, RupLen, RupWidth, dipavgd, ZTOR, Ry0
      real lgInten, lgInten0, sigma0, sigmaTotal, pHypoX, pHypoZ
      real epsBins(6), epsilon1, length, width
      double precision pxceed3, pRock, total, p1, sums(5,7)
      character(80) fName(9)

      open (18, file='toy.log')
      read (*,*) nProb, n
      do iProb = 1, nProb
        read (*,*) specT(iProb), sigTrunc(iProb), sigmas(iProb),
     &    dirflag(iProb), iMixture(iProb,1,1), PCflag(iProb)
        call CheckDir (dirflag(iProb))
        nInten(iProb) = 5
        lgTestInten(iProb,:) = [0., 0.6, 1.2, 1.8, 2.4]
      end do
      nEpsBins = 6
      epsBins = [-20., -1., 0., 1., 2., 20.]
      iFtype = 1
      jType = 1
      iAtten = 1
      nSite = 1
      nFlt = 0
      fltDirect = 1
      sourceType = 1
      do k = 1, 9
        write (fName(k), '(a,i0)') 'toy fault ', k
      end do

      do 40 iSite = 1, nSite
      do 30 k = 1, n
      read (*,*) iFlt, fltDirect(iFlt), sourceType(iFlt), mag,
     &  ftype(iFlt,1), RupLen, RupWidth, dipavgd, ZTOR, u, t, length,
     &  width
      nFlt = max(nFlt, iFlt)
      if (any(sourceType(iFlt) == [1, 5, 6]))
     &  call locate (u, t, length, width, dipavgd, ZTOR, Ry0)
      do iProb = 1, nProb
        lgInten = 0
        sigmaTotal = sigmas(iProb)
        lgInten0 = lgInten
        sigma0 = sigmaTotal
        dirFlag1 = min(dirflag(iProb), 1)
        nHypoX = 1 + 2*dirFlag1
        nHypoZ = nHypoX
        pHypoX = 1.0 / nHypoX
        pHypoZ = pHypoX
        sums = 0
        total = 0
        do 20 iHypoX = 1, nHypoX
          do iHypoZ = 1, nHypoZ
            if (dirFlag1 == 1) lgInten = lgInten0 + 0.1 * iHypoX
            do jInten = 1, nInten(iProb)
              if (PCflag(iProb) == 1) then
                pRock = pxceed3 (lgInten, lgTestInten, sigmaTotal + 0.1,
     &            iProb, jInten, sigTrunc(iProb))
              else if (iMixture(iProb,jType,iAtten) == 0) then
                pRock = pxceed3 (lgInten, lgTestInten, sigmaTotal,
     &            iProb, jInten, sigTrunc(iProb))
              else
                pRock = (pxceed3 (lgInten, lgTestInten, 0.8*sigmaTotal,
     &            iProb, jInten, sigTrunc(iProb))
     &            + pxceed3 (lgInten, lgTestInten, 1.2*sigmaTotal,
     &            iProb, jInten, sigTrunc(iProb))) / 2
              end if
              epsilon1 = (lgTestInten(iProb,jInten) - lgInten)
     &          / sigmaTotal
              call SetBin_Eps (nEpsBins, epsBins, epsilon1, iEpsBin)
              p1 = pHypoX * pHypoZ
              if (jInten == 1) total = total + p1
              sums(jInten,1) = sums(jInten,1) + p1 * pRock
              sums(jInten,2) = sums(jInten,2) + p1 * pRock * epsilon1
              sums(jInten,2+iEpsBin) = sums(jInten,2+iEpsBin)
     &          + p1 * pRock
            end do
          end do
   20   continue
        write (*,'(i6,37es20.10e3)') nHypoX*nHypoZ, total, lgInten, sums
      end do
   30 continue
   40 continue
      end
