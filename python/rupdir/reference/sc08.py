"""SC08 as Spudich's program computes it, one site at a time. Equation numbers are the paper's."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

TIE = 1e-10
TABLE_2 = {  # periods, a, b
    "as6": (
        (0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10),
        (0, -0.0447, -0.0765, -0.1213, -0.1531, -0.1979, -0.2296, -0.2542, -0.3636, -0.5755),
        (0, 0.0298, 0.051, 0.0809, 0.102, 0.1319, 0.153, 0.1695, 0.2411, 0.3489),
    ),
    "ba6": (
        (0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10),
        (0, -0.0532, -0.091, -0.1443, -0.1821, -0.2353, -0.2731, -0.3021, -0.4627, -0.8285),
        (0, 0.0355, 0.0607, 0.0962, 0.1214, 0.1569, 0.1821, 0.2015, 0.2727, 0.4141),
    ),
    "cb6": (
        (0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10),
        (0, -0.0329, -0.0795, -0.1125, -0.159, -0.1921, -0.2172, -0.3227, -0.6419),
        (0, 0.022, 0.053, 0.075, 0.106, 0.128, 0.145, 0.2147, 0.3522),
    ),
    "cy6": (
        (0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10),
        (0, -0.026, -0.0627, -0.0887, -0.1254, -0.1514, -0.1715, -0.2797, -0.4847),
        (0, 0.02, 0.0482, 0.0682, 0.0965, 0.1165, 0.132, 0.1865, 0.2933),
    ),
}


@dataclass(frozen=True, eq=False)
class SC08:
    f_d: Floats
    r_rup: Floats
    s: Floats
    d: Floats
    c_prime: Floats
    r_u: Floats
    r_t: Floats
    idp: Floats


def sc08(
    x: ArrayLike,
    y: ArrayLike,
    *,
    top: ArrayLike,
    bottom: ArrayLike,
    hypocenter: ArrayLike,
    magnitude: float,
    rake: float,
    period: ArrayLike,
    model: str = "as6",
) -> SC08:
    """SC08 at sites (x, y), for a chain of plane panels between edges (n, 3) that dips to the right.

    Examples
    --------
    >>> import rupdir
    >>> edges = dict(top=[(0, 0, 0), (0, 80, 0)], bottom=[(0, 0, 15), (0, 80, 15)], hypocenter=(0, 15, 10), rake=180)
    >>> rupdir.reference.sc08([0], [90], **edges, magnitude=7.2, period=5, model="as6").f_d.round(3)
    array([0.447])
    """
    x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    top, bottom, hypocenter = (np.asarray(value, dtype=float) for value in (top, bottom, hypocenter))
    sites = np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])
    parts = np.array([_predictor(top, bottom, hypocenter, np.radians(rake), site) for site in sites])
    r_rup, s, d, c_prime, r_u, r_t, idp = parts.T.reshape(7, *x.shape)

    period = np.asarray(period, dtype=float)
    periods, *coefficients = TABLE_2[model]
    a, b = (np.interp(np.log(period), np.log(periods), values) for values in coefficients)
    f_r = np.clip((70 - r_rup) / 30, 0, 1)
    f_m = np.clip((magnitude - 5.6) / 0.4, 0, 1)
    by_period = (..., *[None] * period.ndim)
    return SC08(f_r[by_period] * f_m * (a + b * idp[by_period]), r_rup, s, d, c_prime, r_u, r_t, idp)  # (5)


def _predictor(top: Floats, bottom: Floats, hypocenter: Floats, rake: float, site: Floats) -> list[float]:
    panels = [np.array([top[i], top[i + 1], bottom[i + 1], bottom[i]]) for i in range(len(top) - 1)]
    home = _first_least([_distance(_closest_on_panel(panel, hypocenter), hypocenter) for panel in panels])
    outward = sorted(range(len(panels)), key=lambda i: abs(i - home))
    candidates = [_closest_on_panel(panels[i], site) for i in outward]
    winner = _first_least([_distance(point, site) for point in candidates])
    closest, r_rup = candidates[winner], _distance(candidates[winner], site)
    s, d = _s_and_d(top, bottom, hypocenter, home, closest, outward[winner])

    normal = np.cross(top[home + 1] - top[home], bottom[home] - top[home])
    dip = np.arccos(-normal[2] / np.linalg.norm(normal))
    h = (hypocenter[2] - top[0, 2]) / np.sin(dip)
    u, t = _generalized(top[:, :2], site[:2]) - _generalized(top[:, :2], hypocenter[:2])
    r_u, r_t = _radiation(u, t, hypocenter[2], dip, rake)

    c_prime = 0.8 if d < 0.01 else 1 / (1 / 0.8 - (_distance(site, hypocenter) - r_rup) / d)  # (4)
    c = (min(c_prime, 2.45) - 0.8) / 1.65  # (2)
    log_s = np.log(min(75, max(s, h, 1e-6)))  # (3), with a floor where it is undefined
    return [r_rup, s, d, c_prime, r_u, r_t, c * log_s * max(np.hypot(r_u, r_t), 0.2)]  # (1)


def _radiation(u: float, t: float, depth: float, dip: float, rake: float) -> tuple[float, float]:
    rho = np.hypot(u, t)
    r = np.hypot(rho, depth) or 1.0
    psi = np.arctan2(t, u)
    n = np.array([0, np.sin(dip), -np.cos(dip)])
    d = np.array([np.cos(rake), -np.sin(rake) * np.cos(dip), -np.sin(rake) * np.sin(dip)])
    g = np.array([u, t, -depth]) / r
    p = np.array([depth * np.cos(psi), depth * np.sin(psi), rho]) / r
    q = np.array([-np.sin(psi), np.cos(psi), 0])
    f_sv = (n @ g) * (d @ p) + (d @ g) * (n @ p)
    f_sh = (n @ g) * (d @ q) + (d @ g) * (n @ q)
    return f_sv * np.cos(psi) - f_sh * np.sin(psi), f_sv * np.sin(psi) + f_sh * np.cos(psi)


def _s_and_d(
    top: Floats, bottom: Floats, hypocenter: Floats, home: int, closest: Floats, panel: int
) -> tuple[float, float]:
    def on_side_edge(j: int, depth: float) -> Floats:
        return np.asarray(top[j] + (bottom[j] - top[j]) * (depth - top[j, 2]) / (bottom[j, 2] - top[j, 2]))

    cut = [on_side_edge(j, hypocenter[2]) for j in range(len(top))]
    arc = np.cumsum([0, *(_distance(p, q) for p, q in pairwise(cut))])
    arc_h = arc[home] + _distance(hypocenter, cut[home])
    arc_k = arc[panel] + _distance(_closest_on_edge(cut[panel], cut[panel + 1], closest), cut[panel])
    crossed = range(home + 1, panel + 1) if panel > home else range(home, panel, -1)
    descent = (closest[2] - hypocenter[2]) / (arc_k - arc_h) if arc_k != arc_h else 0.0
    path = [hypocenter, *(on_side_edge(j, hypocenter[2] + descent * (arc[j] - arc_h)) for j in crossed), closest]
    return abs(arc_k - arc_h), sum(_distance(p, q) for p, q in pairwise(path))


def _generalized(trace: Floats, point: Floats) -> Floats:
    steps = np.diff(trace, axis=0)
    lengths = np.hypot(*steps.T)
    offsets = point - trace[:-1]
    u = np.sum(offsets * steps, axis=1) / lengths
    t = (offsets[:, 0] * steps[:, 1] - offsets[:, 1] * steps[:, 0]) / lengths
    m = np.clip(u, 0, lengths)
    gaps = np.hypot(u - m, t)
    k = _first_least(gaps.tolist())
    along = u[0] if len(u) == 1 else min(u[0], lengths[0]) + m[1:-1].sum() + max(u[-1], 0)
    return np.array([along, np.copysign(gaps[k], t[k]) if u[0] >= 0 and u[-1] <= lengths[-1] else t[k]])


def _closest_on_panel(corners: Floats, point: Floats) -> Floats:
    edges = list(zip(corners, np.roll(corners, -1, axis=0), strict=True))
    normal = np.cross(corners[1] - corners[0], corners[3] - corners[0])
    foot = point - normal * ((point - corners[0]) @ normal) / (normal @ normal)
    if all(np.cross(end - start, foot - start) @ normal >= 0 for start, end in edges):
        return np.asarray(foot)
    return min((_closest_on_edge(start, end, point) for start, end in edges), key=lambda p: _distance(p, point))


def _closest_on_edge(start: Floats, end: Floats, point: Floats) -> Floats:
    edge = end - start
    return np.asarray(start + edge * np.clip((point - start) @ edge / max(float(edge @ edge), 1e-200), 0, 1))


def _first_least(values: list[float]) -> int:
    least = min(values)
    return next(i for i, value in enumerate(values) if value <= least + TIE)


def _distance(a: Floats, b: Floats) -> float:
    return float(np.linalg.norm(a - b))
