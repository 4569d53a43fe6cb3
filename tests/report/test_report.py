"""The page of a criticality or a coverage, in a real Chromium; and the layout of its nodes."""

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.report.layout import positions
from tests.database.town import road
from tests.report.browser import (
    HOSTILE,
    click_between,
    colour_at,
    data_in,
    detail,
    in_browser,
    integers,
    needs_chromium,
    place_of,
    rows_of,
    texts,
)

WAY_ROUND_BLUE = [10, 120, 200, 255]
CUT_OFF_VIOLET = [86, 70, 214, 255]
ROUTE_BLUE = [22, 103, 201, 255]


@needs_chromium
def test_clicking_sorting_and_names_as_text(tmp_path):
    graph = frp.Graph.from_edges(["A", HOSTILE, "A", "C"], [HOSTILE, "C", "C", "D"], [1, 2, 5, 1])
    a, hostile, c, d = graph.keys.nodes(["A", HOSTILE, "C", "D"]).tolist()
    places = {"A": (0, 0), HOSTILE: (500, 400), "C": (1000, 0), "D": (1000, 600)}
    file = tmp_path / "report.html"
    frp.write_report(file, frp.criticality(graph), route=("A", "D"), coordinates=places, title=HOSTILE)

    with in_browser(file) as page:
        assert page.inner_text("h1") == HOSTILE
        assert page.locator("img").count() == 0

        assert (
            f"Closing A → {HOSTILE} causes the costliest detours: 33% of trips are longer by 2"
            in page.inner_text("#findings")
        )
        assert click_between(page, a, hostile).startswith(
            f"A → {HOSTILE}\nThe detour from A to D costs 6 (+2)."
        )
        assert colour_at(page, *place_of(page, a, c)) == WAY_ROUND_BLUE
        assert "No route is left" in click_between(page, c, d)

        assert rows_of(page, "cuts")[0] == ["A", "C → D", "1 node", "50%"]
        assert rows_of(page, "detours")[0] == ["1", f"A → {HOSTILE}", "33%", "+2"]
        page.click("#cuts th[data-by=lost]")
        page.click("#cuts th[data-by=lost]")
        assert rows_of(page, "cuts")[-1][1] == "C → D"
        page.fill("#filter", "IMG")
        assert page.inner_text("#cuts .count") == "2 of 2 links"
        assert page.locator("img").count() == 0


@pytest.mark.parametrize("side", [8, 30])
def test_a_layout_keeps_neighbours_near(side):
    town = grid(side)
    points = positions(town, None)
    edge_lengths = np.linalg.norm(points[town.tail] - points[town.head], axis=1)
    assert edge_lengths.max() < 2.5 / side


@pytest.mark.parametrize(("node_count", "coordinates"), [(1, None), (9, None), (9, {0: (8.5, 50)})])
def test_lone_nodes_and_missing_coordinates_get_a_place(node_count, coordinates):
    graph = frp.Graph.from_edges([0], [node_count // 2], nodes=range(node_count))
    assert np.isfinite(positions(graph, coordinates)).all()


@needs_chromium
def test_the_names_of_nodes_and_edges(tmp_path):
    graph = frp.Graph.from_edges(
        [10, 20, 30],
        [20, 30, 40],
        edge_properties={"name": [HOSTILE, None, "High Street"]},
        node_properties={"name": {10: "Zürich", 20: "Newport", 30: "Acton", 40: "Newport"}},
    )
    file = tmp_path / "report.html"
    frp.write_report(file, frp.criticality(graph), route=(10, 40))

    with in_browser(file) as page:
        assert detail(page).startswith("From Zürich to Newport (40): 3.")
        assert rows_of(page, "cuts")[0] == ["A", "Newport (20) → Acton", "2 places", "67%"]
        page.click("#cuts th[data-by=name]")
        assert {"Acton → Newport (40)", "High Street"} < set(rows_of(page, "cuts")[0])
        page.locator("#cuts tbody tr").last.click()
        assert detail(page).startswith(f"Zürich → Newport (20)\n{HOSTILE}\n")
        assert page.locator("img").count() == 0
        for text, count in (("high st", "1 of 1 link"), ("ZU\u0308R", "1 of 1 link"), ("30", "2 of 2 links")):
            page.fill("#filter", text)
            assert page.inner_text("#cuts .count") == count


@needs_chromium
def test_the_coverage_of_a_scenario_shows_who_is_hit(tmp_path):
    graph = frp.Graph.from_edges([*"AABC"], [*"BCCD"], [1, 1, 2, 5], node_properties={"name": {"C": HOSTILE}})
    places = {"A": (0, 0), "B": (500, 400), "C": (1000, 0), "D": (1000, 600)}
    flood = frp.build_oracle(graph).scenario([1])
    file = tmp_path / "report.html"
    frp.write_report(file, frp.coverage(flood, ["A"], 3, [0, 2, 7, 4]), coordinates=places, note=HOSTILE)

    with in_browser(file) as page:
        assert page.inner_text("#note").startswith(f"{HOSTILE} These are the figures of a scenario")
        assert "Covered now: 9. Not covered even now: 4." in page.inner_text("#basis")
        assert page.inner_text("th[data-by=lost]") == "Lose cover"
        assert page.evaluate("[[...facilities], [...uncoveredNow]]") == [[0], [3]]
        assert click_between(page, 0, 2) == f"A → {HOSTILE}\nIt is closed already."
        told = click_between(page, 0, 1)
        assert "a population of 9 loses cover." in told
        assert told.endswith(f"Lose cover: 2 places ({HOSTILE} and B).")
        x, y = place_of(page, 2)
        assert colour_at(page, x, y + 3) == CUT_OFF_VIOLET
        assert page.locator("img").count() == 0


def test_a_live_report_has_names_while_the_database_is_open(db, roads, cypher, tmp_path, caplog):
    cypher("MATCH (n:Junction {id: 'B'}) SET n.name = 'Bank'")
    cypher(f"{road('A', 'B')} DELETE r")  # so that the oracle's edges are not the snapshot's
    cypher(f"{road('D', 'E')} SET r.name = 'Bridge'")
    result = roads.criticality()
    file = tmp_path / "report.html"
    frp.write_report(file, result)
    data = data_in(file)
    assert data["names"] == ["A", "Bank", "C", "D", "E", "X"]
    named = zip(integers(data["tail"]), texts(data["linkNames"]), strict=True)
    assert [(data["names"][tail], name) for tail, name in named if name] == [("D", "Bridge")]

    db.close()
    frp.write_report(file, result)
    assert data_in(file)["names"] == ["A", "B", "C", "D", "E", "X"]
    assert "The report shows keys" in caplog.text


@needs_chromium
def test_an_oracles_stored_routes(roads, cypher, connection_variables, frp_command, tmp_path):
    roads.write_routes({HOSTILE: ("A", "E"), "007": ("A", "D"), "back": ("E", "A")})
    roads.write_routes({"gone": ("X", "C")}, prefix="bus")
    cypher("MATCH (n:Junction {id: 'X'}) DETACH DELETE n")
    file = tmp_path / "report.html"
    frp_command("report", roads.name, "-o", file)

    with in_browser(file) as page:
        assert page.inner_text("#survivors").endswith("1 of 4")
        page.check("#show-stored")
        rows = page.locator("#stored tbody tr")
        assert [text.split("\t")[:-1] for text in rows.all_inner_texts()] == [
            ["frp", "back", "E", "A", "cut off", "", ""],
            ["frp", HOSTILE, "A", "E", "7", "3", "1"],
            ["bus", "gone", "X", "C", "2", "0", "1"],
            ["frp", "007", "A", "D", "4", "3", "0"],
        ]
        rows.nth(1).click()
        assert detail(page).startswith(f"{HOSTILE}, from A to E: 7.\nIt is cut off if D → E fails.")
        assert colour_at(page, *place_of(page, 0, 1)) == ROUTE_BLUE
        assert page.locator("img").count() == 0
        rows.nth(2).click()
        assert "It is not drawn" in page.inner_text("#detail")
        page.click("th[data-sort=name]")
        page.fill("#stored-filter", "0")
        assert page.inner_text("#stored-count") == "1 of 1 routes"
        page.fill("#stored-filter", "")
        page.click("th[data-sort=name]")
        assert rows.first.inner_text().startswith("bus\tgone")
