"""The manual's examples run."""

import re

from tests.database.town import add_roads
from tests.manual import blocks


def test_python_page():
    for block in blocks("docs/python.md", "python") + blocks("docs/analyses.md", "python"):
        exec(block, {})


def test_database_pages(access, db, cypher):
    add_roads(cypher)
    names = {"uri": access.uri, "auth": (access.username, access.password)}
    (readme,) = blocks("README.md", "python")
    exec(re.sub(r"connect\(.*\) as", "connect(uri, auth) as", readme), names)
    for block in blocks("docs/neo4j.md", "python"):
        exec(block, names)
    assert db.build("two way", names["two_way"]).distance("E", "D") == 3 / 13.9
    for block in blocks("README.md", "cypher")[:1] + blocks("docs/stored-schema.md", "cypher"):
        assert len(cypher(block)) == 4
