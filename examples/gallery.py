"""Redraw the example scenarios of the Bea24 supplement (Appendix F) and of the Bea20 report.

python examples/gallery.py [gallery.png]
"""

import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import rupdir
from rupdir.plots.figures import new_figure, save
from rupdir.plots.maps import draw_amplification, draw_rupture

GAP = [[(0, 0), (0, 40)], [(10, 50), (30, 70)]]
BEND = [[(0, 0), (0, 40), (28.28, 68.28)]]
# Sketches of three strands and of 478 km; the authors' own traces are not at hand.
DENALI = [[(-45, -12), (0, 0)], [(0, 0), (75, -8), (200, -72)], [(200, -72), (240, -122)]]
SAN_FRANCISCO = [[(130, -150), (0, 0), (-110, 150), (-135, 240)]]

Panel = tuple[str, rupdir.Rupture, float, str, str | None]  # title, rupture, period, model, hypocenters


def straight(magnitude: float, length: float, width: float, along: float, **changes: float) -> rupdir.Rupture:
    """Striking north, with the hypocenter `along` km from the south end and two thirds of the way down."""
    settings = {"rake": 180.0, **changes}
    rupture = rupdir.Rupture.from_trace([[(0, 0), (0, length)]], magnitude=magnitude, width=width, **settings)
    return replace(rupture, hypocenter=rupture.point_at(along / length, 2 / 3))


def bea24_panels() -> list[Panel]:
    example = rupdir.example_rupture()
    denali = rupdir.Rupture.from_trace(DENALI, magnitude=7.9, rake=171, width=15, hypocenter=(-20, -5.33, 5))
    san_francisco = rupdir.Rupture.from_trace(SAN_FRANCISCO, magnitude=7.8, rake=180, width=12, hypocenter=(0, 0, 8))
    gap = rupdir.Rupture.from_trace(GAP, magnitude=7.15, rake=0, width=22, hypocenter=(0, 30, 10))
    panels: list[Panel] = [
        ("Example 1, Model 1", example, 3, "bea24-1", None),
        ("Example 1, Model 2", example, 3, "bea24-2", None),
        ("Example 2, Denali (sketch)", denali, 5, "bea24-1", None),
        ("Example 3, San Francisco (sketch)", san_francisco, 7, "bea24-1", None),
    ]
    for magnitude, length, width in ((6, 12.6, 8.12), (6.5, 25.1, 12.8), (7, 50.2, 20.4), (8, 465, 22)):
        peak = min(10 ** (-2.15 + 0.404 * magnitude), 10)
        panels.append(("Example 5", straight(magnitude, length, width, length / 2), peak, "bea24-1", None))
    panels += [
        (f"Example 6, top at {z} km", straight(7.2, 80, 15, 40, ztor=z), 3, "bea24-1", None) for z in (0, 5, 10, 15)
    ]
    for magnitude, length, period in ((6, 13, 3), (6.6, 30, 3), (7.2, 80, 3), (7.8, 400, 10)):
        panels.append(("Example 7, mean", straight(magnitude, length, 15, 0), period, "bea24-1", "melgar-hayes"))
    panels.append(("Example 4", gap, 3, "bea24-1", None))
    return [(f"Bea24 {title}", *rest) for title, *rest in panels] + bea20_panels(gap)


def bea20_panels(gap: rupdir.Rupture) -> list[Panel]:
    cos_dip = np.cos(np.radians(30))
    rv4 = replace(straight(7, 32, 28, 8, rake=90, dip=30), hypocenter=(20 * cos_dip, 8, 10))
    rv7 = rupdir.Rupture.from_trace(BEND, magnitude=7.5, rake=90, dip=30, width=30, hypocenter=(22 * cos_dip, 20, 11))
    scenarios = [("discontinuous", gap, 3), ("ss3", rupdir.example_rupture(), 3), ("rv7", rv7, 5), ("rv4", rv4, 5)]
    scenarios += [(f"rv4, rake {rake}", replace(rv4, rake=rake), 5) for rake in (45, 135, -135)]
    return [(f"Bea20 {title}", rupture, period, "bea20", None) for title, rupture, period in scenarios]


def main(out: Path) -> None:
    warnings.simplefilter("ignore", rupdir.Notice)
    panels = bea24_panels()
    figure = new_figure(19.5, 24)
    for axes, (title, rupture, period, model, hypocenters) in zip(figure.subplots(6, 4).flat, panels, strict=True):
        grid = rupdir.grid_around(rupture, margin=85)
        result = rupdir.directivity(rupture, grid, period, model, hypocenters)
        draw_amplification(axes, grid, result.f_d, limit=0.65)
        draw_rupture(axes, rupture, grid, None if hypocenters else result.hypocenters.positions[0])
        axes.set_title(f"{title}\nM {rupture.magnitude:g}, {period:.2g} s")
    save(figure, out, dpi=80)
    print(f"wrote {out}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "gallery.png"))
