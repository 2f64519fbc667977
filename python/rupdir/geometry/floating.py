"""Ruptures that float along and down a fault."""

import numpy as np

from rupdir.checks import Floats
from rupdir.geometry.pieces import Pieces, bounds_of, ranges
from rupdir.geometry.rupture_set import Lists, RuptureSet
from rupdir.geometry.surface import Surface

SLIVER = 1e-3  # km; a rupture that reaches less than this into a strand leaves that strand out


def cut_from(fault: Surface, along: Floats, down: Floats) -> RuptureSet:
    """Each rupture is a row of `along` and of `down`: from and to, as fractions of the fault's length and width."""
    tops, bottoms, counts, owners = [], [], [], []
    before = 0.0
    for strand in fault.strands:
        reached = before + np.cumsum([0, *np.hypot(*np.diff(strand.trace, axis=0).T)])
        before = reached[-1]
        start, stop = np.clip(along * fault.length, reached[0], reached[-1]).T
        own = np.flatnonzero(stop - start > SLIVER)
        first = np.searchsorted(reached, start[own], "right") - 1
        count = np.searchsorted(reached, stop[own]) - first + 1
        rupture = own.repeat(count)
        places = np.clip(reached[ranges(first, count)], start[rupture], stop[rupture])
        top, bottom = (
            np.column_stack([np.interp(places, reached, axis) for axis in edge.T])
            for edge in (strand.top, strand.bottom)
        )
        tops.append(top + down[rupture, :1] * (bottom - top))
        bottoms.append(top + down[rupture, 1:] * (bottom - top))
        counts.append(count)
        owners.append(own)
    pieces = Pieces.from_rows(np.concatenate(tops), np.concatenate(bottoms), np.concatenate(counts), fault.dip, False)
    owner = np.concatenate(owners)
    members = Lists(np.argsort(owner, kind="stable"), bounds_of(np.bincount(owner)))
    return RuptureSet(pieces, members, projection=fault.projection, join_within=0)
