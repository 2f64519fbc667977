"""Ground-motion models."""

from rupdir.gmms.checked import ground_motion
from rupdir.gmms.model import REGIONS, Gmm, GmmInput, GroundMotion
from rupdir.gmms.nga_west2 import GMMS, PERIODS, gmm_weights, mean_motion
from rupdir.gmms.site_terms import SiteTerms, site_terms

__all__ = [
    "GMMS",
    "PERIODS",
    "REGIONS",
    "Gmm",
    "GmmInput",
    "GroundMotion",
    "SiteTerms",
    "gmm_weights",
    "ground_motion",
    "mean_motion",
    "site_terms",
]
