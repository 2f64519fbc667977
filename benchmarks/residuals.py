"""Time to score and to fit the earthquakes of an events table, which is the argument. Start-up and reading count."""

import sys
import warnings
from functools import partial

import rupdir
from harness import best_times, describe_machine, report, run_command

MODELS = ["bea24-1", "bea24-2", "bea20"]


def main(table: str, rounds: str = "3") -> None:
    describe_machine()
    warnings.simplefilter("ignore", rupdir.Notice)
    events = rupdir.read_events(table)
    score = partial(rupdir.residuals, events, model=MODELS)
    size = f"{len(events)} events, {len(MODELS)} models, {len(set(score().scores['period']))} periods"
    for label, arguments in (
        (f"rupdir residuals, {size}", ("residuals", "--model", ",".join(MODELS))),
        ("rupdir fit --model bea24-2 --free sigma_g", ("fit", "--model", "bea24-2", "--free", "sigma_g")),
    ):
        seconds, megabytes = min(run_command(*arguments, "--events", table) for _ in range(int(rounds)))
        report(label, f"{seconds:.2f} s", f"{megabytes:.0f} MB")
    times = best_times(partial(rupdir.read_events, table), score, rounds=int(rounds))
    for label, seconds in zip(("read_events", "residuals"), times, strict=True):
        report(f"In Python: {label}", f"{seconds:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
