"""The manual's backbone of six routers. All metrics are equal, so Ams splits its traffic for Muc in two.

Lon - Ams ----- Ber        Par - Fra and the two links at Ber carry 40, and the others 100.
     /   \\       |
  Par --- Fra - Muc
"""

import csv

import neo4j_frp as frp
from tests.manual import ROOT

LINKS_FILE = ROOT / "docs" / "town" / "backbone.csv"
DEMAND_FILE = ROOT / "docs" / "town" / "traffic.csv"
PROJECTION = frp.Projection(label="Router", type="FIBRE", weight="metric", directed=False)


def _rows_in(file):
    _, *rows = csv.reader(file.read_text().splitlines())
    return [[source, target, *map(int, numbers)] for source, target, *numbers in rows]


LINKS = _rows_in(LINKS_FILE)
DEMAND = _rows_in(DEMAND_FILE)

STORED = """MATCH (a)-[r:FIBRE]->(b) WHERE r.frpWorstUtilization > 1 OR r.frpReverseLoad > 0
    RETURN a.id + b.id AS link, r.frpLoad, r.frpWorstUtilization, r.frpWorstFailure,
        r.frpReverseLoad, r.frpReverseWorstUtilization, r.frpReverseWorstFailure ORDER BY link"""
BUSY = [
    ["AmsBer", 30, 1.875, ["Fra", "Muc"], 0, 0.25, ["Fra", "Muc"]],
    ["BerMuc", 30, 1.875, ["Fra", "Muc"], 0, 0.25, ["Fra", "Muc"]],
    ["FraMuc", 45, 0.75, ["Ams", "Ber"], 10, 0.1, None],
    ["ParFra", 15, 0.875, ["Ams", "Fra"], 10, 0.25, None],
]


def add_backbone(cypher):
    """Return the element ids in the order of `LINKS`."""
    rows = cypher(
        """UNWIND $links AS link MERGE (a:Router {id: link[0]}) MERGE (b:Router {id: link[1]})
        CREATE (a)-[r:FIBRE {metric: link[2], gbps: link[3]}]->(b) RETURN elementId(r)""",
        links=LINKS,
    )
    return [id for (id,) in rows]


def fibre(a, b):
    return f"MATCH (:Router {{id: {a!r}}})-[r:FIBRE]->(:Router {{id: {b!r}}})"
