"""How much centered DPP changes when a trace is digitized ten times as finely: the table of docs/dpp.md."""

from dataclasses import replace

import numpy as np

import rupdir

RANDOM = np.random.default_rng(0)
WAVES, PHASES = np.arange(1, 80), RANDOM.uniform(0, 7, 79)
SHAPES = {  # km east, at km north
    "Two straight segments": lambda y: np.interp(y, [0, 40, 80], [0, 6, 0]),
    "The same, with 30 m of scatter": lambda y: np.interp(y, [0, 40, 80], [0, 6, 0]) + RANDOM.normal(0, 0.03, len(y)),
    "An arc": lambda y: 8 * np.sin(np.pi * y / 80),
    "An S": lambda y: 3 * np.sin(np.pi * y / 40),
    "Rough at every scale": lambda y: np.sin(np.pi * WAVES * y[:, None] / 80 + PHASES) @ (2 / WAVES**1.5),
}


def main() -> None:
    sites = rupdir.Sites.from_xy(*np.meshgrid(np.linspace(-40, 40, 41) + 0.3, np.linspace(-30, 110, 71) + 0.2))
    print("| Trace | As given: rms | Simplified: rms | 95th percentile | Largest |\n|---|---|---|---|---|")
    for name, shape in SHAPES.items():
        traces = (np.column_stack([shape(y), y]) for y in (np.linspace(0, 80, 17), np.linspace(0, 80, 161)))
        ruptures = [rupdir.Rupture.from_trace([trace], magnitude=7.2, rake=180, width=15) for trace in traces]
        ruptures = [replace(rupture, hypocenter=rupture.point_at(0.17, 0.6)) for rupture in ruptures]
        given, simple = (
            np.abs(np.subtract(*(rupdir.dpp(rupture, sites, simplify).centered for rupture in ruptures)))
            for simplify in (False, True)
        )
        figures = np.sqrt(np.mean(given**2)), np.sqrt(np.mean(simple**2)), np.percentile(simple, 95), simple.max()
        print(f"| {name} | {' | '.join(f'{figure:.2f}' for figure in figures)} |")


if __name__ == "__main__":
    main()
