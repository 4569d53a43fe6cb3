"""The manual's examples run."""

import re
from pathlib import Path

from tests.database.town import add_roads
from tests.manual import blocks


def test_python_page():
    for page in ("python", "analyses", "files"):
        for block in blocks(f"docs/{page}.md", "python"):
            exec(block, {})


def test_database_pages(access, db, cypher):
    add_roads(cypher)
    names = {"uri": access.uri, "auth": (access.username, access.password)}
    (readme,) = blocks("README.md", "python")
    exec(re.sub(r"connect\(.*\) as", "connect(uri, auth) as", readme), names)
    for block in blocks("docs/neo4j.md", "python"):
        exec(block, names)
    assert db.build("two way", names["two_way"]).distance("E", "D") == 3 / 13.9
    for page in ("README.md", "docs/stored-schema.md", "docs/promises.md"):
        assert len(cypher(blocks(page, "cypher")[0])) == 4


def test_links_lead_somewhere():
    root = Path(__file__).parents[1]
    for page in [root / "README.md", *root.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
            assert anchor in [title.lower().replace(",", "").replace(" ", "-") for title in titles], (
                page,
                anchor,
            )
