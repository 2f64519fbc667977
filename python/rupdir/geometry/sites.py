"""Sites at the ground surface."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rupdir import checks
from rupdir.checks import Floats, Mask
from rupdir.errors import InputError
from rupdir.geometry.geodesy import check_lonlat

VS30_RANGE = (50.0, 3000.0)  # m/s; holds Mexico City's lake bed, and is narrow enough to catch other units
DEEPEST = {"z1p0": 5.0, "z2p5": 15.0}  # km

Terms = Mapping[str, Callable[[], NDArray[Any] | None]]


@dataclass(frozen=True, eq=False)
class Sites:
    """An array of sites of any shape, at the ground surface.

    Make one with `from_xy`, `from_lonlat`, `rupdir.read_sites` or `rupdir.grid_around`.

    Attributes
    ----------
    east, north : ndarray
        Longitude and latitude in degrees, which are also `lon` and `lat`; or km, which are also `x` and `y`.
    geographic : bool
        Whether they are longitude and latitude.
    columns : dict of str to list of str
        A file's other columns, as text.
    vs30, vs30_measured, z1p0, z2p5 : ndarray or None
        The site terms of the GMMs, in the shape of the sites.

    Examples
    --------
    >>> import rupdir
    >>> sites = rupdir.Sites.from_xy([[0, 5, 10], [0, 5, 10]], 90)
    >>> sites.shape, sites.axis_names, sites.vs30
    ((2, 3), ('x', 'y'), None)
    """

    east: Floats
    north: Floats
    geographic: bool
    columns: dict[str, list[str]] = field(default_factory=dict, repr=False)
    # A file's are checked when they are asked for, so that a bad Vs30 does not stop work that needs none.
    _terms: Terms = field(default_factory=dict, repr=False)

    @classmethod
    def from_xy(
        cls,
        x: ArrayLike,
        y: ArrayLike,
        vs30: ArrayLike | None = None,
        z1p0: ArrayLike | None = None,
        z2p5: ArrayLike | None = None,
        vs30_measured: ArrayLike | None = None,
    ) -> "Sites":
        """Sites for a rupture that is given in km. The arrays are copied.

        Parameters
        ----------
        x, y : array_like
            East and north in km, of one shape. Either may be a single number.
        vs30, z1p0, z2p5, vs30_measured : array_like, optional
            As in `from_lonlat`.

        Examples
        --------
        >>> import rupdir
        >>> rupdir.Sites.from_xy([0, 5], 90, vs30=760).vs30
        array([760., 760.])
        """
        x, y = checks.pair(("x", "y"), x, y)
        x, y = checks.coordinates("x", x).copy(), checks.coordinates("y", y).copy()
        return cls(x, y, False, _terms=_given_terms(x.shape, vs30, z1p0, z2p5, vs30_measured))

    @classmethod
    def from_lonlat(
        cls,
        lon: ArrayLike,
        lat: ArrayLike,
        vs30: ArrayLike | None = None,
        z1p0: ArrayLike | None = None,
        z2p5: ArrayLike | None = None,
        vs30_measured: ArrayLike | None = None,
    ) -> "Sites":
        """Sites for a rupture that is given in longitude and latitude. The arrays are copied.

        Parameters
        ----------
        lon, lat : array_like
            WGS84 degrees, from -360 to 360 and from -90 to 90, of one shape. Either may be a single number.
        vs30 : array_like, optional
            From 50 to 3,000 m/s. Each site term is one value, or an array in the shape of the sites.
        z1p0, z2p5 : array_like, optional
            Depths in km to shear-wave speeds of 1 and 2.5 km/s, up to 5 and 15. NaN leaves a depth to the GMM.
        vs30_measured : array_like of bool, optional
            Whether Vs30 was measured, and not inferred.

        Examples
        --------
        >>> import rupdir
        >>> sites = rupdir.Sites.from_lonlat([30.7, 30.3], [40.02, 40.2], vs30=[400, 550], z1p0=[0.9, float("nan")])
        >>> sites.lat, sites.z1p0
        (array([40.02, 40.2 ]), array([0.9, nan]))
        """
        lon, lat = check_lonlat(*checks.pair(("lon", "lat"), lon, lat))
        return cls(lon.copy(), lat.copy(), True, _terms=_given_terms(lon.shape, vs30, z1p0, z2p5, vs30_measured))

    @property
    def vs30(self) -> Floats | None:
        """In m/s, or None if the sites have none. A file's gaps raise InputError, unless `fill_vs30` was given."""
        return self._term("vs30")

    @property
    def vs30_measured(self) -> Mask | None:
        """Whether each Vs30 was measured, and not inferred or filled in; None if the sites do not say."""
        return self._term("vs30_measured")

    @property
    def z1p0(self) -> Floats | None:
        """The depth in km to a shear-wave speed of 1 km/s; NaN where it is unknown, or None if the sites have none."""
        return self._term("z1p0")

    @property
    def z2p5(self) -> Floats | None:
        """The same for 2.5 km/s."""
        return self._term("z2p5")

    def _term(self, name: str) -> NDArray[Any] | None:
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


def _given_terms(
    shape: tuple[int, ...],
    vs30: ArrayLike | None,
    z1p0: ArrayLike | None,
    z2p5: ArrayLike | None,
    measured: ArrayLike | None,
) -> Terms:
    terms: dict[str, NDArray[Any]] = {}
    if vs30 is not None:
        terms["vs30"] = checks.within("vs30", vs30, *VS30_RANGE, "m/s")
    for name, given in (("z1p0", z1p0), ("z2p5", z2p5)):
        if given is not None:
            terms[name] = depths = checks.floats(name, given)
            checks.within(name, np.where(np.isnan(depths), 0, depths), 0, DEEPEST[name], "km")
    if measured is not None:
        flags = np.asarray(measured, object)
        if not all(isinstance(flag, int | float | np.number | np.bool_) and flag in (0, 1) for flag in flags.flat):
            raise InputError("vs30_measured must be True or False, or an array of them")
        terms["vs30_measured"] = flags.astype(bool)
    for name, values in terms.items():
        if values.ndim and values.shape != shape:
            raise InputError(
                f"{name} has shape {values.shape}; it must be one value, or have the sites' shape, {shape}"
            )
    return {name: np.full(shape, values).copy for name, values in terms.items()}


def check_sites(sites: object) -> None:
    if not isinstance(sites, Sites):
        raise InputError(
            f"sites must come from Sites.from_xy, Sites.from_lonlat or read_sites; it is a {type(sites).__name__}"
        )
