"""The manual's pages that need Neo4j, followed from top to bottom on a server with the plugin."""

import os
import shutil
import sysconfig

import pytest

from tests.manual import ROOT, Reader, blocks, pages

CREATE_TOWN, BUILD_ORACLE = blocks("docs/tutorial.md", "cypher")[:2]

START_EMPTY = ["docs/tutorial.md", "docs/how-to/load-a-file.md", "docs/how-to/install-the-plugin.md"]
BUILD_THEIR_OWN_ORACLE = ["docs/neo4j.md", "docs/cypher.md"]
OTHER_HOW_TO_PAGES = [page for page in pages() if page.startswith("docs/how-to/") and page not in START_EMPTY]


@pytest.fixture
def reader(driver, http, connection_variables, tmp_path, monkeypatch):
    """It has `frp` on its path, and works in a copy of `docs/town`, as some examples write files."""
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.chdir(shutil.copytree(ROOT / "docs" / "town", tmp_path / "town"))
    return Reader(driver, http)


@pytest.mark.parametrize("page", START_EMPTY)
def test_on_an_empty_database(page, reader):
    reader.follow(page)


@pytest.mark.parametrize("page", BUILD_THEIR_OWN_ORACLE)
def test_on_the_town(page, reader, cypher):
    cypher(CREATE_TOWN)
    reader.follow(page)


@pytest.mark.parametrize("page", OTHER_HOW_TO_PAGES)
def test_after_the_tutorial(page, reader, cypher):
    cypher(CREATE_TOWN)
    cypher(BUILD_ORACLE)
    reader.follow(page)


@pytest.mark.parametrize("page", ["docs/stored-schema.md", "docs/promises.md"])
def test_on_a_stored_table(page, cypher, db):
    cypher(CREATE_TOWN)
    cypher(BUILD_ORACLE)
    db.oracle("roads").write_replacement_paths("A", "E")
    (query,) = blocks(page, "cypher")
    assert len(cypher(query)) == 4


def test_readme(reader, cypher, monkeypatch):
    monkeypatch.chdir(ROOT)
    cypher(CREATE_TOWN)
    reader.follow("README.md")
