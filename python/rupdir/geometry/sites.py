"""Sites at the ground surface."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.geometry.geodesy import check_lonlat

VS30_RANGE = (100.0, 3000.0)  # m/s; wider than any GMM's, and narrow enough to catch other units
DEEPEST = {"z1p0": 5.0, "z2p5": 15.0}  # km


@dataclass(frozen=True, eq=False)
class Sites:
    """An array of sites of any shape. Make one with `from_xy`, `from_lonlat` or `rupdir.read_sites`."""

    east: Floats  # x in km, or longitude
    north: Floats  # y in km, or latitude
    geographic: bool
    columns: dict[str, list[str]] = field(default_factory=dict, repr=False)  # a file's other columns, as text
    # Each is checked when it is asked for, so that a bad Vs30 does not stop work that needs none.
    _terms: Mapping[str, Callable[[], Floats | None]] = field(default_factory=dict, repr=False)

    @classmethod
    def from_xy(cls, x: ArrayLike, y: ArrayLike) -> "Sites":
        """x east and y north, in km, for a rupture that is given in km."""
        x, y = checks.pair(("x", "y"), x, y)
        return cls(checks.coordinates("x", x), checks.coordinates("y", y), geographic=False)

    @classmethod
    def from_lonlat(cls, lon: ArrayLike, lat: ArrayLike) -> "Sites":
        """WGS84 degrees, for a rupture that is given in longitude and latitude."""
        return cls(*check_lonlat(*checks.pair(("lon", "lat"), lon, lat)), geographic=True)

    @property
    def vs30(self) -> Floats | None:
        """In m/s, or None if the sites have none."""
        return self._term("vs30")

    @property
    def z1p0(self) -> Floats | None:
        """The depth in km to a shear-wave speed of 1 km/s; NaN where it is unknown, or None if it is everywhere."""
        return self._term("z1p0")

    @property
    def z2p5(self) -> Floats | None:
        """The same for 2.5 km/s."""
        return self._term("z2p5")

    def _term(self, name: str) -> Floats | None:
        return self._terms[name]() if name in self._terms else None

    @property
    def shape(self) -> tuple[int, ...]:
        return self.east.shape

    @property
    def size(self) -> int:
        return self.east.size

    @property
    def axis_names(self) -> tuple[str, str]:
        return ("lon", "lat") if self.geographic else ("x", "y")

    @property
    def x(self) -> Floats:
        return self._axis("x")

    @property
    def y(self) -> Floats:
        return self._axis("y")

    @property
    def lon(self) -> Floats:
        return self._axis("lon")

    @property
    def lat(self) -> Floats:
        return self._axis("lat")

    def _axis(self, name: str) -> Floats:
        if name not in self.axis_names:
            raise AttributeError(f"these sites have {' and '.join(self.axis_names)}, not {name}")
        return self.east if name == self.axis_names[0] else self.north

    def __len__(self) -> int:
        return self.size


def check_sites(sites: object) -> None:
    if not isinstance(sites, Sites):
        raise InputError(
            f"sites must come from Sites.from_xy, Sites.from_lonlat or read_sites; it is a {type(sites).__name__}"
        )
