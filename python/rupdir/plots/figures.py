"""What the figures share: their making and their saving."""

import io
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rupdir.paths import whole_file

WITHOUT, WITH = "0.35", "#b2182b"  # colours of curves without and with directivity


MODEL_COLORS = (WITH, "#2166ac", "#1b7837", "#e08214", "#762a83", "#35978f", "#de77ae", "#8c510a", "#999900", "black")


def new_figure(width: float, height: float) -> Figure:
    """A figure that lays itself out, and needs no display.

    Parameters
    ----------
    width, height : float
        In inches.

    Examples
    --------
    >>> from rupdir.plots.figures import new_figure
    >>> new_figure(6, 4).get_size_inches()
    array([6., 4.])
    """
    return Figure(figsize=(width, height), layout="constrained")


def literal(text: str, longest: int = 70) -> str:
    """A user's text, which Matplotlib must not take for mathematics."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def plain_log_ticks(axis: Axis) -> None:
    """0.1 and 1 for 10^-1 and 10^0, with 2 and 5 between where there is room."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 400 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def png(figure: Figure) -> bytes:
    """For a web page."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=130)
    return picture.getvalue()


def save(figure: Figure, path: Path, dpi: int = 150) -> None:
    """Write a figure, whole or not at all. Text stays text in PDF and SVG.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
    path : pathlib.Path
        Its suffix names the format, such as .png, .pdf or .svg.
    dpi : int
        Dots per inch of what is drawn in pixels.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from rupdir.plots.figures import new_figure, save
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(new_figure(2, 2), pathlib.Path(folder, "empty.pdf"))
    ...     pathlib.Path(folder, "empty.pdf").read_bytes()[:4]
    b'%PDF'
    """
    with whole_file(path) as scratch, rc_context({"svg.fonttype": "none", "pdf.fonttype": 42}):
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=dpi, bbox_inches="tight", pad_inches=0.15)
