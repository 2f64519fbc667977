"""The promise that programs and commands written against a release keep working."""

from interface import RELEASED, interface

RELEASED_LINES = set(RELEASED.read_text().splitlines())


def test_every_released_name_argument_default_and_flag_is_still_there():
    assert not {line for line in RELEASED_LINES - interface() if " needs " not in line}


def test_no_released_call_needs_a_new_argument():
    needs = {line for line in interface() - RELEASED_LINES if " needs " in line}
    assert not {line for line in needs if line.partition(" needs ")[0] in RELEASED_LINES}
