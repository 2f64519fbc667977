"""The static library from a plain meson build, called from C and from Fortran."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers import ROOT, close
from rupdir import reference

C_PROGRAM = r"""
#include <math.h>
#include <stdio.h>
#include <rupdir.h>
int main(void) {
    int counts[] = {3};
    double trace[] = {0, 0, 0, 40, 10, 70}, x[] = {5, -12}, y[] = {80, 20}, periods[] = {2, 5}, late[] = {11};
    double u[2], t[2], f_d[4], phi[4], bad[] = {NAN, 0};
    printf("%d ", rupdir_compute_gc2(1, counts, trace, 2, x, y, u, t));
    printf("%.17g %.17g %.17g %.17g\n", u[0], u[1], t[0], t[1]);
    printf("%d ", rupdir_compute_bea24(2, RUPDIR_CENTERING_HAZ45, 7, 180, 2, -5, 60, 2, periods, 2, u, t, f_d, phi));
    printf("%.17g %.17g %.17g %.17g\n", f_d[0], f_d[1], f_d[2], f_d[3]);
    printf("%d ", rupdir_compute_bea20(7, 60, 45, 9, 14, 14, -5, 60, 2, periods, 2, u, t, f_d, phi));
    printf("%.17g %.17g %.17g %.17g\n", f_d[0], f_d[1], f_d[2], f_d[3]);
    printf("%d ", rupdir_compute_bea24(1, 1, 7, 0, 0, -5, 60, 2, periods, 2, bad, t, f_d, phi) == RUPDIR_BAD_SITE);
    printf("%d ", rupdir_compute_bea24(1, 1, 7, 90, 0, -5, 60, 2, periods, 2, u, t, f_d, phi) == RUPDIR_BAD_RUPTURE);
    printf("%d ", rupdir_compute_bea24(1, 1, 7, 0, 0, -5, 60, 1, late, 2, u, t, f_d, phi) == RUPDIR_BAD_PERIOD);
    printf("%d ", rupdir_compute_bea24(3, 1, 7, 0, 0, -5, 60, 2, periods, 2, u, t, f_d, phi) == RUPDIR_BAD_OPTION);
    printf("%d\n", rupdir_compute_gc2(0, counts, trace, 2, x, y, u, t) == RUPDIR_BAD_RUPTURE);
    return 0;
}
"""
FORTRAN_PROGRAM = """
use rupdir, only: rupdir_compute_bea24, rupdir_centering_matlab
implicit none
double precision :: f_d(1, 1), phi(1, 1)
real :: period, single_f_d, signed_phi
integer :: status
status = rupdir_compute_bea24(1, rupdir_centering_matlab, 7d0, 0d0, 0d0, -5d0, 60d0, &
    1, [3d0], 1, [70d0], [4d0], f_d, phi)
period = 20
call ruptdirct2024(7.0, 70.0, 4.0, 10.25, -5.0, 60.0, 2.0, 0.0, period, 2, single_f_d, signed_phi)
print *, status, f_d, single_f_d, signed_phi, period
end
"""


@pytest.fixture(scope="module")
def compile_and_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def call(*command):
        return subprocess.run(
            command, cwd=folder, env=environment, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    call("meson", "setup", "build", ROOT, f"--prefix={folder}", "--libdir=lib", "-Doptimization=1")
    call("meson", "install", "-C", "build")

    def build(name, text):
        (folder / name).write_text(text)
        call("gfortran", name, "-Iinclude", "-Llib", "-lrupdir", "-o", "program")
        return np.array(call("./program").split(), float)

    return build


def test_from_c(compile_and_run):
    gc2, bea24, bea20, refusals = compile_and_run("main.c", C_PROGRAM).reshape(4, 5)
    sites = reference.gc2([[(0, 0), (0, 40), (10, 70)]], [5, -12], [80, 20])
    shared = {"u": sites.u, "t": sites.t, "magnitude": 7, "s_min": -5, "s_max": 60, "period": [2, 5]}
    close(gc2, [0, *sites.u, *sites.t], 1e-10)
    close(bea24, [0, *reference.bea24(**shared, ztor=2, model=2, centering="haz45").f_d.flat], 1e-10)
    close(bea20, [0, *reference.bea20(**shared, rake=60, dip=45, d_hyp=9, t_bot=14, d_bot=14).f_d.flat], 1e-10)
    assert refusals.all()


def test_from_fortran_and_with_the_authors_arguments(compile_and_run):
    shared = {"u": 70, "t": 4, "magnitude": 7, "s_min": -5, "s_max": 60}
    held = reference.bea24(**shared, period=10, ztor=2, model=2, centering="haz45", r_y0=10.25)
    expected = [0, reference.bea24(**shared, period=3).f_d, held.f_d, -0.157, 20]
    close(compile_and_run("main.f90", FORTRAN_PROGRAM), expected, 1e-7)
