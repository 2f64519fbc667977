"""rupdir simulate"""

import secrets
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import rupdir
from rupdir import checks
from rupdir.cli.console import progress_bar, say
from rupdir.cli.options import RuptureOptions, Vs30, Workers, numbers, option, takes_options
from rupdir.cli.site_options import SiteOptions
from rupdir.errors import InputError, notice

if TYPE_CHECKING:
    from rupdir.simulation.ruptures import Scenario

RAKES = {"strike-slip": 0.0, "reverse": 90.0, "normal": -90.0}
DEFAULT_VS30 = 760.0


@takes_options
def motions(
    options: RuptureOptions,
    site_options: SiteOptions,
    fault_file: Annotated[Path | None, typer.Argument(metavar="[FAULT]", help="P1: any rupture file.")] = None,
    site_file: Annotated[Path | None, typer.Argument(metavar="[SITE]", help="P1: a site table with one row.")] = None,
    site: Annotated[str | None, option("P1: in place of a site table. X,Y for a file in km.", "LON,LAT")] = None,
    distance: Annotated[
        float | None,
        option("P2: R_rup, with --magnitude and perhaps --rake, --ztor, --dip.", "KM", "--distance", "--rrup"),
    ] = None,
    mechanism: Annotated[str | None, option("P2: in place of --rake.", "strike-slip|reverse")] = None,
    example: Annotated[str | None, option("The paper's example.", "elysian-park", "--example")] = None,
    vs30: Vs30 = None,
    count: Annotated[int, option("Pairs of motions.", "N")] = 100,
    seed: Annotated[int | None, option("By default one is drawn, and recorded in run.json.", "N")] = None,
    out: Annotated[Path, option("The folder to write.", "DIR")] = Path("motions"),
    overwrite: Annotated[bool, option("Replace a suite that is in that folder.", None, "--overwrite")] = False,
    truncate: Annotated[bool, option("Cut the records' quiet ends and correct their baselines.")] = True,
    epsilon_limit: Annotated[float, option("Keep parameters within this many sigma of their means.", "X")] = 2.0,
    workers: Workers = None,
) -> None:
    """Simulate near-fault ground motions with randomized directivity.

    Give a fault and a site (procedure P1), or --magnitude and --distance (P2), or --example.
    """
    from rupdir.cli.suite_folder import SuiteFolder
    from rupdir.simulation import simulate

    folder = SuiteFolder(out, overwrite)
    if (fault_file is not None) + (distance is not None) + (example is not None) != 1:
        raise InputError("give one of: a FAULT file and a site; --magnitude and --distance; --example elysian-park")
    if site_file is None:
        site_options.refuse_without_file()
    own = {"--site": site, "--mechanism": mechanism}
    given = [*options.given(), *(name for name, value in own.items() if value is not None)]
    if fault_file:
        _refuse([name for name in given if name == "--mechanism"], "a fault file; use --rake")
        scenario, site_vs30, title = _known_fault(options, site_options, fault_file, site_file, site, vs30)
    elif distance is not None:
        usable = ("--magnitude", "--rake", "--mechanism", "--ztor", "--dip", "--hypocenters")
        _refuse([name for name in given if name not in usable], "--distance")
        scenario, site_vs30, title = _known_distance(options, distance, mechanism)
    else:
        _refuse(given, "--example")
        scenario, site_vs30, title = _example(example)

    if vs30 is None and site_vs30 is None:
        notice(f"assumed a Vs30 of {DEFAULT_VS30:g} m/s; --vs30 sets another")
    vs30 = next(value for value in (vs30, site_vs30, DEFAULT_VS30) if value is not None)
    seed = secrets.randbits(32) if seed is None else seed
    pairs = simulate(scenario, count, seed, vs30=vs30, truncate=truncate, epsilon_limit=epsilon_limit, workers=workers)
    settings = {"seed": seed, "count": count, "vs30": vs30, "truncate": truncate, "epsilon_limit": str(epsilon_limit)}
    title = f"{title}, M {scenario.magnitude:g}, {scenario.mechanism}, Vs30 {vs30:g} m/s"
    with progress_bar("Simulating") as progress:
        suite = folder.write(pairs, scenario, settings, title, progress)
    say(f"wrote {count:,} pairs, {suite.pulses:,} of them pulse-like, to {out.resolve()} (--seed {seed})")


def _refuse(idle: list[str], way: str) -> None:
    if idle:
        raise InputError(f"{idle[0]} does not go with {way}")


def _known_fault(
    options: RuptureOptions,
    site_options: SiteOptions,
    fault_file: Path,
    site_file: Path | None,
    site: str | None,
    vs30: float | None,
) -> tuple["Scenario", float | None, str]:
    from rupdir.gmms.site_terms import site_vs30
    from rupdir.simulation import KnownFault

    if (site_file is None) == (site is None):
        raise InputError("a fault needs one site: give a SITE table with one row, or --site LON,LAT")
    for name in {"--hypocenter", "--model", "--component", "--extrapolate"} & set(options.given()):
        notice(f"{name} plays no part in the motions: hypocenters are random, and the waveform model is fixed")
    fault = options.read(fault_file)
    if site_file:
        sites = site_options.read(site_file, vs30)
    else:
        make = rupdir.Sites.from_lonlat if fault.geographic else rupdir.Sites.from_xy
        sites = make(*numbers("--site", [site or ""], "LON,LAT", 2))
    scenario = KnownFault(fault, sites, hypocenters=options.hypocenters or "mai")
    from_file = site_vs30(sites, vs30).item() if vs30 is not None or sites.vs30 is not None else None
    return scenario, from_file, fault.name or fault_file.name


def _known_distance(options: RuptureOptions, distance: float, mechanism: str | None) -> tuple["Scenario", None, str]:
    from rupdir.simulation import KnownDistance

    if options.magnitude is None:
        raise InputError("--distance needs --magnitude")
    if options.rake is not None:
        _refuse(["--mechanism"] * (mechanism is not None), "--rake")
    elif mechanism is None:
        notice("assumed strike slip; --mechanism or --rake sets another")
    rake = (
        RAKES[checks.choice("--mechanism", mechanism or "strike-slip", RAKES)] if options.rake is None else options.rake
    )
    scenario = KnownDistance(
        options.magnitude,
        distance,
        rake=rake,
        hypocenters=options.hypocenters or "mai",
        ztor=options.ztor or 0.0,
        dip=options.dip,
    )
    if assumed := [
        f"--{name} {getattr(scenario.sizes, name):g}" for name in ("ztor", "dip") if getattr(options, name) is None
    ]:
        notice(f"assumed {' '.join(assumed)}")
    return scenario, None, f"Rrup {distance:g} km"


def _example(name: str | None) -> tuple["Scenario", float, str]:
    from rupdir.simulation.ruptures import ELYSIAN_PARK_VS30, elysian_park

    checks.choice("--example", name, ["elysian-park"])
    return elysian_park(), ELYSIAN_PARK_VS30, "Upper Elysian Park fault"
