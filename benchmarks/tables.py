"""Time and memory for large tables: a site file, and a trace for `rupdir verify`."""

import tempfile
from pathlib import Path

import numpy as np

import rupdir
from harness import EXAMPLE, describe_machine, report, run_command, run_python


def main(folder: Path) -> None:
    describe_machine()
    random, path = np.random.default_rng(1), folder / "table.csv"
    first = {}
    for count in (100_000, 1_000_000):
        rows = np.column_stack([np.arange(count), *random.uniform((-119, 33, 200), (-117, 35, 900), (count, 3)).T])
        np.savetxt(path, rows, "S%d,%.5f,%.5f,%.0f", header="name,lon,lat,vs30", comments="")
        measured = {"read_sites": run_python("-c", f"import rupdir; rupdir.read_sites({str(path)!r})")}

        u, t = random.uniform((-60, -60), (120, 60), (count, 2)).T
        result = rupdir.bea24(u, t, **EXAMPLE)
        columns = {"u": u, "t": t, "model": 1, **EXAMPLE, "f_d": result.f_d, "phi_reduction": result.phi_reduction}
        rows = np.column_stack(np.broadcast_arrays(*columns.values()))
        np.savetxt(path, rows, "%.12g", ",", header=",".join(columns), comments="")
        measured["rupdir verify"] = run_command("verify", path)

        for name, (seconds, peak) in measured.items():
            ratio = seconds / first.setdefault(name, seconds)
            report(f"{name}, {count:,} rows", f"{seconds:.1f} s, {peak:.0f} MB", f"{ratio:.1f} x the first")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
