"""From a file to a source."""

from importlib.resources import files

from rupdir.errors import blame
from rupdir.formats.faults import read_faults
from rupdir.formats.haz45.run import is_run_file
from rupdir.hazard.faults import Faults
from rupdir.hazard.forecasts import read_forecast
from rupdir.hazard.haz45.source import RunSource
from rupdir.hazard.sources import Source
from rupdir.paths import PathLike, as_path
from rupdir.tables import text

MAX_TEXT_BYTES = 50 * text.MEGABYTE


def read_source(path: PathLike | None = None) -> Source:
    """Read the earthquakes for `hazard_curves`.

    Parameters
    ----------
    path
        A forecast, as `read_forecast` takes it; a TOML file of faults; or a run file of HAZ 45.2 or 45.3, for its
        faults. Without one, the built-in example: two made-up faults north of longitude -118, latitude 33.9.

    Returns
    -------
    Source

    Examples
    --------
    >>> import rupdir
    >>> rupdir.read_source().name
    'Two made-up faults'
    """
    if path is None:
        return Faults(*read_faults((files("rupdir.hazard") / "example.toml").read_text("utf-8"), "the example"))
    path = as_path(path)
    if path.is_dir() or path.suffix.lower() == ".zip":
        return read_forecast(path)
    with blame(path), text.open_binary(path, 20_000 * text.MEGABYTE) as stream:
        if stream.read(2) == b"PK":
            return read_forecast(path)
        content = text.read_text(path, MAX_TEXT_BYTES)
        if not is_run_file(content[:1000]):
            return Faults(*read_faults(content, path.name))
    return RunSource(path)
