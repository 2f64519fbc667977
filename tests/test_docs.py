"""The examples in the docstrings and in the manual run, and the manual's links lead somewhere."""

import doctest
import inspect
import re
from importlib import import_module
from importlib.util import find_spec

import pytest

import rupdir
from helpers import ROOT
from interface import public_objects

SOURCE = ROOT / "python"
MODULES = sorted(
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")
    for path in (SOURCE / "rupdir").rglob("*.py")
    if ">>>" in path.read_text() and "openquake" not in path.parts
)
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("haz45_patches/*.md")])


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("module", MODULES)
def test_docstring_examples(module, in_a_clone):
    assert not doctest.testmod(import_module(module), optionflags=doctest.NORMALIZE_WHITESPACE).failed


def test_every_public_function_and_class_has_an_example():
    documented = {name: item for name, item in public_objects().items() if callable(item)}
    assert [name for name, item in documented.items() if ">>>" not in (inspect.getdoc(item) or "")] == []


def test_the_api_page_names_all_that_is_public():
    page = (ROOT / "docs/api.md").read_text()
    assert [name for name in public_objects() if not re.search(rf"\b{name.rpartition('.')[2]}\b", page)] == []


def needs_something_outside(block):
    files = re.findall(r"""(?:read_\w+|open_forecast|check\w*)\(\s*["']([^"']+)["']""", block)
    packages = re.findall(r"^(?:from|import) (\w+)", block, re.MULTILINE)
    return any(not (ROOT / name).exists() for name in files) or not all(map(find_spec, packages))


def python_blocks(page):
    blocks = re.findall(r"^```python\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [block for block in blocks if not needs_something_outside(block)]


@pytest.mark.parametrize("page", [page for page in PAGES if python_blocks(page)], ids=lambda page: page.name)
def test_python_blocks(page, in_a_clone):
    names = {}
    for block in python_blocks(page):
        exec(compile(block, page.name, "exec"), names)
    assert rupdir in names.values() or any("rupdir" in getattr(item, "__module__", "") for item in names.values())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    broken = []
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
