"""The direct point parameter (Chiou and Spudich, 2013), and its term in Chiou and Youngs (2014). See docs/dpp.md."""

from dataclasses import dataclass

from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.geometry.hypocenters import PlacedHypocenters, place_hypocenters
from rupdir.geometry.rupture import Rupture, check_rupture
from rupdir.geometry.sites import Sites
from rupdir.models import applicability
from rupdir.models.one_strip import OneStripModel

# The variants of cy14_term.f90. With CENTERED, what the kernel gives as f_D is centered DPP itself.
ADJUSTMENT, CENTERED, CONVERGED, CONVERGED_AS_GIVEN = 1, 2, 3, 4


class CY14Model(OneStripModel):
    name = "cy14"
    title = "CY14's DPP term"
    method = "DPP"
    gmms = ("CY14",)
    magnitudes = (3.5, 8.5)
    own_gmm_only = True
    inside_gmm = True
    part_names = ("r_rup", "dpp", "dpp_mean", "delta_dpp", "f_dist")

    def __init__(self, variant: int = ADJUSTMENT) -> None:
        self.kernel = (6, variant)
        if variant >= CONVERGED:
            self.magnitudes = (3.0, 10.0)  # DPP does not depend on it

    def parts(self, rupture: Rupture, placed: PlacedHypocenters, sites: tuple[Floats, Floats]) -> dict[str, Floats]:
        """They are wanted beyond the model's reach too, where only a converged variant has the mean."""
        return OneStripModel.parts(CY14Model(max(self.kernel[1], CONVERGED)), rupture, placed, sites)


@dataclass(frozen=True, eq=False)
class DPP:
    """What `dpp` gives, in the shape of the sites.

    Attributes
    ----------
    dpp : array
        The direct point parameter: the natural logarithm of a length in km.
    mean : array
        Its mean over the racetrack at each site's R_rup, uniform in arc length.
    centered : array
        Their difference, which is CY14's `delta_dpp`.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.dpp(rupdir.example_rupture(), rupdir.Sites.from_xy([0], [90])).dpp.round(2)
    array([5.63])
    """

    dpp: Floats
    mean: Floats
    centered: Floats


def dpp(rupture: Rupture, sites: Sites, simplify: bool = True) -> DPP:
    """The direct point parameter of Chiou and Spudich (2013) for the rupture's own hypocenter, at any distance.

    Parameters
    ----------
    rupture : Rupture
        One connected chain of panels with common upper and lower depths.
    sites : Sites
        In the same kind of coordinates as the rupture.
    simplify : bool, default True
        DPP depends on how a rupture is cut, so first drop the joints at which it hardly bends, as the model "cy14"
        does. False takes the panels as they are, as Chiou's program does.

    Returns
    -------
    DPP

    Examples
    --------
    >>> import rupdir
    >>> ahead_and_beside = rupdir.Sites.from_xy([0, 10], [90, 10])
    >>> rupdir.dpp(rupdir.example_rupture(), ahead_and_beside).centered.round(1)
    array([ 2.1, -1.2])
    """
    check_rupture(rupture)
    model = CY14Model(CONVERGED if simplify else CONVERGED_AS_GIVEN)
    model.check_rupture(rupture, extrapolate=False)
    applicability.report(rupture, model.name)
    if rupture.hypocenter is None:
        raise InputError("DPP belongs to one hypocenter, and the rupture has none; give it with hypocenter=")
    parts = model.parts(rupture, place_hypocenters(rupture, None, True), rupture.surface.site_xy(sites))
    return DPP(parts["dpp"], parts["dpp_mean"], parts["delta_dpp"])
