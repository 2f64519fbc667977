"""The folder that `rupdir simulate` writes."""

import csv
import json
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import rupdir
from rupdir.errors import InputError
from rupdir.formats.at2 import at2_text
from rupdir.paths import check_replaceable, scratch_path
from rupdir.plots.figures import literal, save
from rupdir.plots.suite import suite_figure
from rupdir.simulation.parameters import parameter_names
from rupdir.simulation.ruptures import KnownDistance, Scenario
from rupdir.simulation.statistics import SuiteStatistics, nga_west2
from rupdir.simulation.suite import Pair

OUR_FILES = re.compile(r"pair_\d{5,}_[12]\.AT2|summary\.csv|rotd50\.csv|suite\.png|run\.json", re.IGNORECASE)


class SuiteFolder:
    """The files are written aside and moved in at the end, so a failed run leaves the folder as it was."""

    def __init__(self, path: Path, overwrite: bool) -> None:
        self.path, self.overwrite = path, overwrite
        if path.exists() and not path.is_dir():
            raise InputError(f"--out {path}: that is a file, not a folder")
        self._replaceable()

    def _replaceable(self) -> list[Path]:
        found = sorted(file for file in self.path.glob("*") if OUR_FILES.fullmatch(file.name))
        if found and not self.overwrite:
            raise InputError(f"--out {self.path}: it already has {found[-1].name}; give another folder, or --overwrite")
        for file in found:
            check_replaceable(file)
        return found

    def write(
        self,
        pairs: Iterable[Pair],
        scenario: Scenario,
        settings: dict[str, Any],
        title: str,
        progress: Callable[[float, float], None],
    ) -> SuiteStatistics:
        nearest = next(folder for folder in (self.path, *self.path.resolve().parents) if folder.exists())
        try:
            with scratch_path(nearest) as scratch:
                scratch.mkdir()
                suite = _write_pairs(scratch, pairs, settings, title, progress)
                known_distance = isinstance(scenario, KnownDistance)
                gmms = nga_west2(scenario, settings["seed"], settings["vs30"], suite.period) if known_distance else None
                save(suite_figure(suite, literal(title, 110), gmms), scratch / "suite.png")
                record = {"rupdir": rupdir.__version__, "title": title, **settings, **scenario.settings()}
                (scratch / "run.json").write_text(json.dumps(record, indent=2) + "\n")

                self.path.mkdir(parents=True, exist_ok=True)
                for file in self._replaceable():  # all of the old suite, or its last pairs would pass for the new one's
                    file.unlink()
                for file in scratch.iterdir():
                    file.replace(self.path / file.name)
        except OSError as error:
            raise InputError(f"--out {self.path}: cannot write there: {error.strerror}") from None
        return suite


def _write_pairs(
    folder: Path, pairs: Iterable[Pair], settings: dict[str, Any], title: str, progress: Callable[[float, float], None]
) -> SuiteStatistics:
    suite = SuiteStatistics()
    plain_title = " ".join(re.sub(r"[^ -~]", "?", title).split())[:100]
    with (folder / "summary.csv").open("w") as summary, (folder / "rotd50.csv").open("w") as spectra:
        for pair in pairs:
            number = pair.index + 1
            for component, acceleration in enumerate(pair.acceleration, 1):
                description = f"{plain_title}, rupdir seed {settings['seed']}, pair {number}, component {component}"
                (folder / f"pair_{number:05d}_{component}.AT2").write_text(at2_text(acceleration, pair.dt, description))
            outcome = {
                "pulse": int(pair.pulse),
                "pulse_probability": pair.pulse_probability,
                "pga": pair.pga,
                "pgv": pair.pgv,
            }
            parameters = {name: pair.parameters.get(name) for name in parameter_names()}
            levels = {f"{period:g}": sa for period, sa in zip(pair.period, pair.spectrum.rotd50, strict=True)}
            for file, row in ((summary, outcome | pair.geometry | parameters), (spectra, levels)):
                writer = csv.writer(file, lineterminator="\n")
                if not pair.index:
                    writer.writerow(["pair", *row])
                writer.writerow([number, *("" if value is None else f"{value:.7g}" for value in row.values())])
            suite.add(pair)
            progress(number, settings["count"])
    return suite
