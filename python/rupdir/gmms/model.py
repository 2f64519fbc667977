"""What a ground-motion model takes and gives, and the call to its kernel. Nothing here checks the records."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from importlib.resources import files
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rupdir._native import kernels
from rupdir.checks import Floats, Mask
from rupdir.errors import InputError, notice

Values = Floats | float
Interpolation = Literal["spectra", "coefficients"]

REGIONS = {"california": 0, "global": 0, "china": 1, "italy": 2, "japan": 3, "taiwan": 4, "turkey": 5}  # as in gmm.f90
LABELS = {
    "magnitude": "the magnitude", "dip": "the dip", "ztor": "Z_tor", "z_hyp": "the hypocenter's depth",
    "r_rup": "R_rup", "r_jb": "R_JB", "vs30": "Vs30", "z1p0": "Z1.0", "z2p5": "Z2.5",
}  # fmt: skip


@dataclass(frozen=True, eq=False, kw_only=True)
class GmmInput:
    """Records for a ground-motion model: each is one rupture, seen from one site.

    Every attribute but `region` is a flat array of one length n, or a number that holds for all the records.

    Attributes
    ----------
    magnitude, rake, dip
        Moment magnitude, and degrees.
    ztor, width, z_hyp
        The depth of the top, the width down dip and the hypocenter's depth, in km. Where `z_hyp` is NaN or None,
        CB14 estimates it.
    r_rup, r_jb, r_x, r_y0
        In km. The hanging wall is where `r_x` >= 0. Where `r_y0` is NaN or None, ASK14 tapers by `r_jb`.
    vs30, vs30_measured
        In m/s, and whether it was measured rather than inferred.
    z1p0, z2p5
        The depths in km to shear-wave speeds of 1 and 2.5 km/s. NaN or None means each model's default.
    region
        "california", "global", "china", "italy", "japan", "taiwan" or "turkey".
    delta_dpp
        The centered direct point parameter, which only CY14 uses.

    Examples
    --------
    >>> from rupdir.gmms import GmmInput
    >>> GmmInput(magnitude=7, rake=0, dip=90, ztor=0, width=15, r_rup=[5, 9], r_jb=[5, 9], r_x=[5, 9], vs30=760).size
    2
    """

    magnitude: Values
    rake: Values
    dip: Values
    ztor: Values
    width: Values
    z_hyp: Values | None = None
    r_rup: Values
    r_jb: Values
    r_x: Values
    r_y0: Values | None = None
    vs30: Values
    z1p0: Values | None = None
    z2p5: Values | None = None
    vs30_measured: Mask | bool = False
    region: str = "california"
    delta_dpp: Values | None = None

    @property
    def size(self) -> int:
        """The number of records, n."""
        return _common_size([column.size for column in self._columns()])

    def __getitem__(self, part: slice | NDArray[np.intp]) -> "GmmInput":
        """Some of the records."""
        return replace(self, **{name: value[part] for name, value in vars(self).items() if np.size(value) > 1})

    def _columns(self) -> list[Floats]:
        """In the order of the kernel's arguments. NumPy turns None into NaN."""
        columns = (
            self.magnitude, self.rake, self.dip, self.ztor, self.width, self.z_hyp, self.r_rup, self.r_jb, self.r_x,
            self.r_y0, self.vs30, self.z1p0, self.z2p5, self.vs30_measured,
            0.0 if self.delta_dpp is None else self.delta_dpp,
        )  # fmt: skip
        return [np.asarray(column, np.float64).ravel() for column in columns]


def _common_size(sizes: list[int]) -> int:
    lengths = set(sizes) - {1}
    if len(lengths) > 1:
        raise InputError(f"the arrays of a GmmInput must be of one length, not {sorted(lengths)}")
    return lengths.pop() if lengths else 1


@dataclass(frozen=True, eq=False)
class GroundMotion:
    """The lognormal distribution of RotD50 at 5% damping.

    Attributes
    ----------
    ln_median
        The natural logarithm of the median in g.
    sigma, phi, tau
        The total, within-event and between-event standard deviations, in natural log units. I14 has only a total,
        which is given as `phi` too, with a `tau` of 0.

    Examples
    --------
    >>> import rupdir
    >>> quake = dict(magnitude=7, rake=0, dip=90, ztor=0, width=15, z_hyp=8)
    >>> rupdir.ground_motion("BSSA14", [1, 3], **quake, r_rup=10, r_jb=10, r_x=10, vs30=760).median.shape
    (2,)
    """

    ln_median: Floats
    sigma: Floats
    phi: Floats
    tau: Floats

    @property
    def median(self) -> Floats:
        """In g."""
        return np.exp(self.ln_median)


@dataclass(frozen=True, eq=False)
class Gmm:
    """One of the kernels, with the input that its authors recommend."""

    name: str
    kernel: int  # `which` in bindings/gmms.f90
    regions: tuple[str, ...]  # any other gets the global form
    ranges: Mapping[str, tuple[float, float]]  # by attribute of GmmInput
    largest: tuple[tuple[float, float, float], ...] = ()  # lower limits of magnitude, as (rake, half-width, magnitude)

    def __call__(self, periods: ArrayLike, inputs: GmmInput, interpolate: Interpolation = "spectra") -> GroundMotion:
        """Arrays of shape (n_periods, n), for periods of 0 (PGA) or from 0.01 to 10 s.

        Between tabulated periods, either the spectra or, as in HAZ, the coefficients are linear in ln period.
        """
        table, row, fraction = _plan(self, np.asarray(periods, np.float64).tobytes(), interpolate)
        columns = inputs._columns()
        sizes = [column.size for column in columns]
        motion = np.empty((4, row.size, _common_size(sizes)))
        if motion.size:
            kernels.ground_motion(
                self.kernel, REGIONS[inputs.region], table.T, row, fraction, sizes, *columns, motion.T
            )
        return GroundMotion(*motion)

    @cached_property
    def table(self) -> Floats:
        """The coefficients, with a row for each period. The period comes first, and the first row is PGA's."""
        text = (files("rupdir.gmms") / "data" / f"{self.name.lower()}.csv").read_text("utf-8")
        return np.loadtxt(text.splitlines(), delimiter=",", skiprows=1)

    def beyond_range(self, inputs: GmmInput) -> set[str]:
        """The attributes of `inputs` that leave the recommended range. Join those of several calls for one notice."""
        beyond = set()
        for name, (low, high) in self.ranges.items():
            values = np.asarray(getattr(inputs, name), np.float64)
            if (values < low).any() or (values > high).any():
                beyond.add(name)
        for rake, half_width, magnitude in self.largest:
            if np.any((np.abs(np.subtract(inputs.rake, rake)) < half_width) & np.greater(inputs.magnitude, magnitude)):
                beyond.add("magnitude")
        if inputs.region not in self.regions:
            beyond.add("region")
        return beyond

    def notice_beyond(self, beyond: Collection[str]) -> None:
        """Say what `beyond_range` found, if anything."""
        if labels := sorted(LABELS[name] for name in beyond if name != "region"):
            notice(f"{self.name} is used beyond its recommended range of {' and '.join(labels)}")
        if "region" in beyond:
            notice(f"{self.name} has no terms for this region, so its global form is used")


@lru_cache(maxsize=64)
def _plan(gmm: Gmm, packed_periods: bytes, interpolate: Interpolation) -> tuple[Floats, NDArray[np.int32], Floats]:
    """A table, each period's row in it (from 1), and how far the period lies toward the next row."""
    periods, table = np.frombuffer(packed_periods), gmm.table
    nodes = table[1:, 0]
    place = np.where(periods > 0, np.interp(np.log(periods.clip(nodes[0])), np.log(nodes), range(1, len(table))), 0)
    fraction, whole = np.modf(place)
    row = whole.astype(np.int32)
    if interpolate == "spectra":
        return table, row + 1, fraction
    rows = table[row] + fraction[:, None] * (table[np.minimum(row + 1, len(nodes))] - table[row])
    rows[:, 0] = periods
    return np.vstack([table[0], rows]), np.arange(2, row.size + 2, dtype=np.int32), np.zeros(row.size)
