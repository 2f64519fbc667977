"""The models once more, in plain NumPy: slow, literal, and independent of the kernels. For checking only.

Nothing here checks its input or imports from the rest of the package.
"""

from rupdir.reference.bea20 import bea20
from rupdir.reference.bea24 import bea24
from rupdir.reference.dpp import cy14_term, dpp, dpp_mean
from rupdir.reference.gc2 import gc2
from rupdir.reference.sc08 import sc08
from rupdir.reference.somerville import bs13, ssga97
from rupdir.reference.waveforms import filtered_noise, rotd_peak, rotd_spectrum

__all__ = [
    "bea20",
    "bea24",
    "bs13",
    "cy14_term",
    "dpp",
    "dpp_mean",
    "filtered_noise",
    "gc2",
    "rotd_peak",
    "rotd_spectrum",
    "sc08",
    "ssga97",
]
