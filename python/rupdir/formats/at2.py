"""PEER's .AT2 acceleration files."""

from rupdir.checks import Floats

PER_LINE = 5


def at2_text(acceleration: Floats, dt: float, description: str) -> str:
    """Four lines of header, then accelerations in g in fields of 15 characters."""
    # Fortran readers of E15.7 take no exponent of three digits.
    values = tuple((acceleration * (abs(acceleration) > 1e-99)).tolist())
    lines, rest = divmod(len(values), PER_LINE)
    layout = ("%15.7E" * PER_LINE + "\n") * lines + ("%15.7E" * rest + "\n") * bool(rest)
    return (
        f"SIMULATED GROUND MOTION, NOT A RECORDING\n{description}\nACCELERATION TIME SERIES IN UNITS OF G\n"
        f"NPTS={len(values):7d}, DT={dt:8.4f} SEC\n{layout % values}"
    )
