"""Directivity in a stock OpenQuake engine. See docs/openquake.md.

    OQ_IMPORT_PATH=rupdir.openquake oq engine --run job.ini

Importing this package registers the GSIM `Bea24Directivity`, and sets the hooks that it needs. It is the only part of
rupdir that needs the engine.
"""

from importlib.util import find_spec

if not (find_spec("openquake") and find_spec("openquake.hazardlib")):
    raise ModuleNotFoundError("rupdir.openquake needs the OpenQuake engine, in the same environment", name="openquake")

from rupdir.openquake import hooks
from rupdir.openquake.wrapper import Bea24Directivity

__all__ = ["Bea24Directivity"]

hooks.install()
