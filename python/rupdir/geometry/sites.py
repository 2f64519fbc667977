"""Sites at the ground surface."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.geodesy import check_lonlat

if TYPE_CHECKING:
    from rupdir.formats.cells import Table


@dataclass(frozen=True, eq=False)
class Sites:
    """An array of sites of any shape. Make one with `from_xy`, `from_lonlat` or `rupdir.read_sites`."""

    east: Floats  # x in km, or longitude
    north: Floats  # y in km, or latitude
    geographic: bool
    table: "Table | None" = field(default=None, repr=False)  # the file they were read from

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
    def columns(self) -> dict[str, list[str]]:
        """The other columns of the file that the sites were read from, as text."""
        return self.table.other_columns(self.axis_names) if self.table else {}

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
