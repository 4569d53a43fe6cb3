import runpy
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_road_closure(connection_variables, cypher, capsys):
    runpy.run_path(str(ROOT / "examples" / "road_closure.py"))
    assert capsys.readouterr().out.splitlines() == [
        "Today: 14.0",
        "Without the bridge: 26.0",
        "Depot - Mill: +2.0 by Church, Bridge, Market",
        "Mill - Bridge: +2.0 by Church, Bridge, Market",
        "Bridge - Market: +12.0 by Church, Ford, Market",
        "Market - Harbour: cuts it off",
        "With the mill closed in the database: 16.0",
    ]
    assert cypher("MATCH (n) RETURN count(n)") == [[0]]
