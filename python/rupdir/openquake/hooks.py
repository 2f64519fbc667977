"""The functions of the engine that are wrapped. Each passes a job without the wrapper straight through.

A context does not locate a rupture's ends, so the surface has to be read where the engine still holds it.
"""

# mypy: disable-error-code="import-not-found, import-untyped"

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

from openquake.baselib import __version__ as engine_version
from openquake.hazardlib import contexts
from openquake.hazardlib.source import rupture as ruptures

from rupdir.openquake.exceedance import set_mixture_poes
from rupdir.openquake.job import POINTS, SOURCE_INDEX, TESTED_VERSIONS, Job
from rupdir.openquake.rules import PREFIX
from rupdir.openquake.wrapper import Bea24Directivity

Function = Callable[..., Any]


def _make(original: Function, maker: Any, *arguments: Any, **keywords: Any) -> None:
    original(maker, *arguments, **keywords)
    if any(name.startswith(PREFIX) for name in maker.REQUIRES_RUPTURE_PARAMETERS):
        maker.rupdir = Job(maker)


def _get_rparams(original: Function, maker: Any, rup: Any) -> Any:
    """The engine rejects names that it does not know."""
    if not hasattr(maker, "rupdir"):
        return original(maker, rup)
    ours = {name: 0.0 for name in maker.REQUIRES_RUPTURE_PARAMETERS if name.startswith(PREFIX)}
    return original(maker.copy(REQUIRES_RUPTURE_PARAMETERS=maker.REQUIRES_RUPTURE_PARAMETERS - set(ours)), rup) | ours


def _genctxs(original: Function, maker: Any, same_mag_rups: Any, sites: Any, src_id: int) -> Iterator[Any]:
    if not hasattr(maker, "rupdir"):
        yield from original(maker, same_mag_rups, sites, src_id)
        return
    for rupture in same_mag_rups:
        for context in original(maker, [rupture], sites, src_id):
            maker.rupdir.fill(context, rupture, sites)
            yield context


def _genctxs_of_point(original: Function, src: Any, sitecol: Any, cmaker: Any) -> Any:
    if hasattr(cmaker, "rupdir"):
        cmaker.rupdir.leave(POINTS, f"source {src.source_id}")
    return original(src, sitecol, cmaker)


def _to_ebr(original: Function, proxy: Any, trt: str) -> Any:
    event = original(proxy, trt)
    setattr(event.rupture, SOURCE_INDEX, int(event.source_id))
    return event


def _set_poes(original: Function, gsim: Any, mean_std: Any, cmaker: Any, ctx: Any, out: Any, slc: slice) -> None:
    if isinstance(gsim, Bea24Directivity) and gsim.exact:
        set_mixture_poes(original, gsim, mean_std, cmaker, ctx, out, slc)
    else:
        original(gsim, mean_std, cmaker, ctx, out, slc)


# Its module and name, its parameters, the method of ContextMaker that must call it, and the hook.
HOOKS: list[tuple[Any, str, str, str | None, Function]] = [
    (contexts, "ContextMaker.__init__", "self trt gsims oq monitor extraparams", None, _make),
    (contexts, "ContextMaker.genctxs", "self same_mag_rups sites src_id", "gen_contexts", _genctxs),
    (contexts, "ContextMaker.get_rparams", "self rup", "genctxs", _get_rparams),
    (contexts, "genctxs_Pp", "src sitecol cmaker", None, _genctxs_of_point),
    (contexts, "set_poes", "gsim mean_std cmaker ctx out slc", "_gen_poes", _set_poes),
    (ruptures, "RuptureProxy.to_ebr", "self trt", None, _to_ebr),
]


def install() -> None:
    """Check every hook, and then set them all."""
    for module, path, parameters, caller, _ in HOOKS:
        found = getattr(*_place(module, path), None)
        if not callable(found) or list(inspect.signature(found).parameters) != parameters.split():
            raise _changed(f"it has no {path}({', '.join(parameters.split())})")
        if caller and path.split(".")[-1] not in _names_used_by(caller):
            raise _changed(f"ContextMaker.{caller} does not call {path}")
    for module, path, _, _, hook in HOOKS:
        _wrap(*_place(module, path), hook)


def _place(module: Any, path: str) -> tuple[Any, str]:
    owner, _, name = path.rpartition(".")
    return getattr(module, owner, None) if owner else module, name


def _names_used_by(method: str) -> tuple[str, ...]:
    function = getattr(contexts.ContextMaker, method, None)
    return inspect.unwrap(function).__code__.co_names if inspect.isfunction(function) else ()


def _wrap(owner: Any, name: str, hook: Function) -> None:
    original = inspect.unwrap(getattr(owner, name), stop=lambda function: not hasattr(function, "rupdir_hook"))

    @wraps(original)
    def hooked(*arguments: Any, **keywords: Any) -> Any:
        return hook(original, *arguments, **keywords)

    vars(hooked)["rupdir_hook"] = True  # so that importing this package afresh does not adjust twice
    setattr(owner, name, hooked)


def _changed(how: str) -> ImportError:
    return ImportError(
        f"rupdir.openquake cannot work with OpenQuake {engine_version}: {how}. "
        f"It is tested with {' and '.join(TESTED_VERSIONS)}"
    )
