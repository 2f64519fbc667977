"""Probabilities of exceedance, summed over the nodes of each row's rule."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rupdir._native import kernels
from rupdir.checks import Floats
from rupdir.openquake.wrapper import Bea24Directivity, periods_of

# Where f_D has a smaller standard deviation, its moments give the mixture's rates to about 1e-5, up to epsilon = 5.
NEGLIGIBLE_SPREAD = 0.003


def set_mixture_poes(
    set_poes: Callable[..., None], gsim: Bea24Directivity, mean_std: Floats, maker: Any, ctx: Any, out: Any, rows: slice
) -> None:
    """Fill `out`, (row, level), in place of the engine's `set_poes`.

    `mean_std` is (2, measure, row), and has the mixture's moments.
    """
    own = ctx.view(np.ndarray)[rows]
    rules = gsim.settings.read(own)
    center, variance = rules.moments
    slope, _ = rules.factors(gsim.variant, own["mag"], periods_of(maker.imts))
    mixed = slope**2 * variance > NEGLIGIBLE_SPREAD**2  # not so at short periods, or out of reach
    if not mixed.any():
        set_poes(gsim, mean_std, maker, ctx, out, rows)
        return

    slope = slope * mixed
    # Conversion to the geometric mean has divided sigma by a ratio.
    ratio = np.array([[maker.conv.get(gsim, {}).get(imt, [1])[-1]] for imt in maker.imts])
    sigma = np.sqrt(mean_std[1] ** 2 - (slope / ratio) ** 2 * variance)
    means = mean_std[0][..., None] + slope[..., None] * (rules.nodes - center).T  # (measure, row, node)
    weights = np.where(mixed[..., None], rules.weights.T, [1.0, 0.0, 0.0])
    n_levels = maker.loglevels.array.shape[1]
    if _is_one_lognormal(gsim):
        # The kernel takes three nodes in about the time in which the engine takes one.
        ones, groups = np.ones(len(own)), np.arange(1, len(own) + 1, dtype=np.int32)
        for m, levels in enumerate(maker.loglevels.array):
            poes = np.zeros((1, len(own), n_levels))
            motion = means[m, None].T, weights[m].T, sigma[m, None].T
            kernels.add_exceedance(*motion, ones, groups, levels, maker.truncation_level, poes.T)
            out[:, m * n_levels : (m + 1) * n_levels] = poes[0]
    else:
        out[:] = 0
        for node in range(means.shape[2]):
            poes = np.zeros_like(out)
            set_poes(gsim, np.array([means[..., node], sigma]), maker, ctx, poes, rows)
            out += poes * weights[..., node].T.repeat(n_levels, axis=1)


def _is_one_lognormal(gsim: Any) -> bool:
    """The engine gives some GSIMs several medians or sigmas, and some no weight at a measure."""
    by_measure = getattr(getattr(gsim, "weight", None), "dic", {})
    return not (hasattr(gsim, "weights_signs") or hasattr(gsim, "mixture_model") or 0 in by_measure.values())
