"""The manual's examples run, its links lead somewhere, and it matches the code.

The examples that need Neo4j run in `tests/plugin/test_manual.py`.
"""

import ast
import re

import griffe
import pytest
import yaml

import neo4j_frp as frp
from tests.manual import ROOT, Reader, examples, pages

IN_MEMORY_PAGES = ["docs/python.md", "docs/analyses.md", "docs/files.md"]
PYTHON_ON_NEO4J = ("docs/neo4j.md", "docs/how-to/")


@pytest.mark.parametrize("page", IN_MEMORY_PAGES)
def test_examples_without_a_database(page, tmp_path, monkeypatch):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    monkeypatch.chdir(tmp_path)  # some write files
    assert examples(page)
    Reader().follow(page)


def test_no_python_example_is_left_untested():
    for page in pages():
        if any(example.language == "python" for example in examples(page)):
            assert page in IN_MEMORY_PAGES or page.startswith(PYTHON_ON_NEO4J), page


def anchors_on_github(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


@pytest.mark.parametrize("name", pages())
def test_links_lead_somewhere_on_github(name):
    """MkDocs checks the site's links, but not the README's, and it has its own rule for anchors."""
    page = ROOT / name
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert anchor in anchors_on_github(target), (path, anchor)


def python_reference():
    """The dotted path of each entry of the generated reference, with the members that it lists."""
    text = (ROOT / "docs" / "python-api.md").read_text()
    members = {}
    for path, settings in re.findall(r"^::: (\S+)\n((?: +.*\n)*)", text, re.MULTILINE):
        members[path] = yaml.safe_load(settings)["options"]["members"] if settings else []
    return members


def last_name(path):
    return path.rpartition(".")[2]


def test_python_reference_has_every_public_name():
    assert sorted(map(last_name, python_reference())) == sorted(frp.__all__)


def test_python_reference_documents_the_objects_that_users_get():
    """mkdocstrings reads the source with griffe, which can take a subpackage for a function of its name."""
    package = griffe.load("neo4j_frp", search_paths=[ROOT])
    for path in python_reference():
        documented = package[path.removeprefix("neo4j_frp.")]
        real = getattr(frp, last_name(path))
        assert documented.canonical_path == f"{real.__module__}.{real.__name__}"


def test_python_reference_has_exactly_the_public_members():
    """Classes also have members that only the package itself may use, so the reference lists its own."""
    promised = re.findall(r"^([A-Z]\w+)\.(\w+)", (ROOT / "tests" / "public.txt").read_text(), re.MULTILINE)
    listed = []
    for path, members in python_reference().items():
        listed += [(last_name(path), member) for member in members]
    assert sorted(listed) == sorted(promised)


def texts_in_the_source():
    texts = [file.read_text() for file in ROOT.glob("procedures/plugin/src/main/java/**/*.java")]
    for file in ROOT.glob("neo4j_frp/**/*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                texts.append(node.value)
    return "\n".join(texts)


def test_troubleshooting_quotes_real_messages():
    source = texts_in_the_source()
    page = (ROOT / "docs" / "troubleshooting.md").read_text()
    first_cells = re.findall(r"^\| (`.*?) \|", page, re.MULTILINE)
    assert first_cells
    for message in re.findall(r"`(.*?)`", " ".join(first_cells)):
        for fixed_part in message.split("…"):
            is_in_source = fixed_part.strip() in source  # named, or a failure would print all of the source
            assert is_in_source, message
