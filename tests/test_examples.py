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


def test_maintenance_window(connection_variables, cypher, capsys):
    runpy.run_path(str(ROOT / "examples" / "maintenance_window.py"))
    assert capsys.readouterr().out.splitlines() == [
        "One fibre can cut off: 0042",
        "Splicing Centre - Airport:",
        "  0017: +10 km",
        "  0018: +15 km",
        "  0042: +15 km",
        "Powering down Harbour:",
        "  0017: cut off",
        "  0051: cut off",
        "During the splice, nobody may touch Works - Airport:",
        "  0017: cut off",
        "  0018: cut off",
        "  0042: cut off",
    ]
    assert cypher("MATCH (n) RETURN count(n)") == [[0]]


def test_closure_study(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "closure_study.py"))
    assert capsys.readouterr().out.splitlines()[:2] == [
        "Market - Harbour: 1100 trips cut off, 0 more minutes for the rest",
        "Bridge - Market: 0 trips cut off, 22200 more minutes for the rest",
    ]
    assert (tmp_path / "closures.html").exists()


def test_backbone_audit(capsys):
    runpy.run_path(str(ROOT / "examples" / "backbone_audit.py"))
    shown = capsys.readouterr().out
    assert "No single fibre cuts any traffic off." in shown
    assert shown.count("cuts off") == 5


def test_ambulance_cover(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "ambulance_cover.py"))
    assert capsys.readouterr().out.splitlines() == [
        "Today:",
        "  The market is 3 minutes from North station.",
        "  200 people are too far away: Heath.",
        "  Closing North station - Mill would leave 1,800 more without cover:",
        "    1,800 at Harbour",
        "In the flood:",
        "  The market is 4 minutes from South station.",
        "  2,000 people are too far away: Heath, Harbour.",
        "  Closing School - South station would leave 3,200 more without cover:",
        "    2,500 at Market",
        "    700 at School",
    ]
    assert (tmp_path / "cover.html").exists()


def test_overloaded_links(capsys):
    runpy.run_path(str(ROOT / "examples" / "overloaded_links.py"))
    assert capsys.readouterr().out.splitlines() == [
        "Today:",
        "  Koblenz > Koeln runs at 54%, and at 130% without Dortmund - Essen.",
        "  It then takes on 25 from Dortmund to Duesseldorf.",
        "  It then takes on 19 from Hannover to Duesseldorf.",
        "With three times its metric:",
        "  Dortmund > Essen runs at 128%, and at 135% without Aachen - Trier.",
        "Fast reroute protects 2206 of 2450 pairs against a cut.",
    ]
