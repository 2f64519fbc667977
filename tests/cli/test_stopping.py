"""Whatever stops a command leaves one line, status 2 and no litter."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import rupdir
from helpers import ROOT, run
from rupdir.tables.writing import write_text

SITES = ["sites", ROOT / "examples/scenario.toml", ROOT / "examples/sites.csv", "--period", 3, "--model", "bea24-1"]
# Runs a statement when the output file is half written.
MIDWAY = """
import ctypes, os, resource, signal, rupdir.cli, rupdir.tables.writing as writing
rows = writing._write_rows
def write(*arguments):
    rows(*arguments)
    {}
writing._write_rows = write
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background inherits it as ignored
rupdir.cli.main()
"""
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and devices")


def process(*arguments, stdout=None):
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True, check=False)
    return result.returncode, result.stderr.splitlines()


@linux
@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("signal.raise_signal(signal.SIGINT)", "stopped by Ctrl-C"),
        ("signal.raise_signal(signal.SIGTERM)", "stopped by SIGTERM"),
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))", "cannot write it: File too large"),
        ("os.write(2, b'allocation failed'); ctypes.CDLL(None).exit(1)", "allocation failed"),
    ],
)
def test_a_stop_while_writing_keeps_the_old_file(tmp_path, statement, message):
    (tmp_path / "out.csv").write_text("old")
    status, (line,) = process("-c", MIDWAY.format(statement), *SITES, "--out", tmp_path / "out.csv")
    assert (status, message in line) == (2, True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@linux
def test_a_full_disk():
    with Path("/dev/full").open("w") as full:
        status, lines = process("-m", "rupdir", *SITES, stdout=full)
    assert (status, lines) == (2, ["error: cannot write the output: No space left on device"])


@linux
@pytest.mark.parametrize("arguments", [SITES, ["--help"]])
def test_a_closed_pipe(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        status, lines = process("-m", "rupdir", *arguments, stdout=pipe)
    assert (status, lines) == (2, ["error: the output was closed before all of it was written"])


@pytest.mark.parametrize(
    ("error", "message"), [(MemoryError(), "not enough memory"), (ValueError("a\nb"), "a fault in rupdir, ValueError")]
)
def test_errors_of_our_own(monkeypatch, error, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(rupdir, "directivity", fail)
    (line,) = run(*SITES, status=2).stderr.splitlines()
    assert message in line
    monkeypatch.setenv("RUPDIR_TRACEBACK", "1")
    assert "Traceback" in run(*SITES, status=2).stderr


def test_a_read_only_file_is_not_replaced(tmp_path):
    out = tmp_path / "summary.csv"
    out.write_text("old")
    out.chmod(0o444)
    assert "read-only" in run(*SITES, "--out", out, status=2).stderr
    assert (
        "read-only" in run("simulate", "--example", "elysian-park", "--out", tmp_path, "--overwrite", status=2).stderr
    )
    with pytest.raises(rupdir.InputError, match="read-only"):
        write_text(out, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
