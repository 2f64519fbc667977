"""Residuals of a verification."""

import numpy as np
from matplotlib.figure import Figure

from rupdir.plots.figures import WITH, new_figure, plain_log_ticks
from rupdir.verify.verdict import Verdict


def residual_figure(verdict: Verdict) -> Figure:
    """A row for each model and result: residuals against the expected value, and against period where there is one."""
    figure = new_figure(10, 2.7 * len(verdict.residuals) + 0.4)
    for (left, right), sample in zip(
        figure.subplots(len(verdict.residuals), 2, squeeze=False), verdict.residuals, strict=True
    ):
        limit = verdict.tolerances.of(sample.result)
        residual = np.clip(sample.residual, -1e6, 1e6)
        beyond = np.abs(residual) > limit
        for axes, values, label in (
            (left, sample.expected, f"Expected {sample.result}"),
            (right, sample.period, "Period (s)"),
        ):
            if values is None:
                axes.remove()
                continue
            axes.axhspan(-limit, limit, color="0.85", label="Tolerance")
            axes.plot(values[~beyond], residual[~beyond], ".", ms=3, color="#2166ac", label="Agrees")
            axes.plot(values[beyond], residual[beyond], ".", ms=4, color=WITH, label="Differs")
            axes.set(xlabel=label, ylabel="Given − expected")
            axes.set_title(f"{sample.model}, {sample.result}", fontsize="medium")
        if sample.period is not None:
            right.set_xscale("log")
            plain_log_ticks(right.xaxis)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure
