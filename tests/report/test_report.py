"""The page, in a real Chromium that may fetch nothing; and the layout of its nodes."""

import base64
import json
import re
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.report.layout import positions
from tests.database.town import road

HOSTILE = "</script><img src=x onerror=alert(1)> $data"
QUIET = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update"]
DETOUR_GREEN = [10, 154, 99, 255]  # red, green, blue and opacity
HIT_PINK = [224, 33, 138, 255]
ROUTE_BLUE = [22, 103, 201, 255]


@contextmanager
def in_browser(file):
    """The open page. Any other request is blocked; that, an error, a dialog or a message fails the test."""
    trouble = []

    def allow_only_the_file(route):
        if route.request.url == file.as_uri():
            route.continue_()
        else:
            trouble.append(route.request.url)
            route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page()
        page.route("**/*", allow_only_the_file)
        for event in ("pageerror", "dialog", "console"):
            page.on(event, lambda details: trouble.append(details))
        page.goto(file.as_uri())
        yield page
    assert not trouble


def place_of(page, node):
    """The node's x and y on the map, in pixels."""
    return page.evaluate("(node) => [nodeX(node), nodeY(node)]", node)


def click_between(page, node, other_node):
    """Click halfway between two nodes, and return what the page then says."""
    x, y = np.mean([place_of(page, node), place_of(page, other_node)], axis=0).tolist()
    page.click("#marks", position={"x": x, "y": y})
    return page.inner_text("#detail")


def colour_of_marks(page, x, y):
    return page.evaluate(f"[...marksCanvas.getContext('2d').getImageData({x}, {y}, 1, 1).data]")


def first_row(page):
    return page.locator("tbody tr").first.inner_text().split("\t")


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not on the PATH")
def test_clicking_sorting_and_names_as_text(tmp_path):
    graph = frp.Graph.from_edges(["A", HOSTILE, "A", "C"], [HOSTILE, "C", "C", "D"], [1, 2, 5, 1])
    a, hostile, c, d = graph.keys.nodes(["A", HOSTILE, "C", "D"]).tolist()
    places = {"A": (0, 0), HOSTILE: (500, 400), "C": (1000, 0), "D": (1000, 600)}
    file = tmp_path / "report.html"
    frp.write_report(file, frp.criticality(graph), route=("A", "D"), coordinates=places, title=HOSTILE)

    with in_browser(file) as page:
        assert page.inner_text("h1") == HOSTILE
        assert page.locator("img").count() == 0

        detail = click_between(page, a, hostile)
        assert f"If A → {HOSTILE} fails:\nThe detour from A to D costs 6 (+2)." in detail
        on_detour = np.mean([place_of(page, a), place_of(page, c)], axis=0).tolist()
        assert colour_of_marks(page, *on_detour) == DETOUR_GREEN
        assert "No route is left" in click_between(page, c, d)

        assert first_row(page) == ["C", "D", "3", "0", "0"]
        page.click("th[data-by=extra]")
        assert first_row(page) == ["A", HOSTILE, "1", "2", "4"]
        page.fill("#filter", "IMG")
        assert page.inner_text("#count") == "2 of 2 links"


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


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not on the PATH")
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
        assert page.inner_text("#detail").startswith("From Zürich to Newport (40): 3.")
        assert first_row(page) == ["Newport (20)", "Acton", "", "4", "0", "0"]
        page.click("th[data-by=tail]")
        assert first_row(page)[:3] == ["Acton", "Newport (40)", "High Street"]
        assert page.locator("td").first.get_attribute("title") == "Acton (30)"
        page.click("th[data-by=name]")
        page.locator("tbody tr").first.click()
        assert page.inner_text("#detail").startswith(f"If Zürich → Newport (20) [{HOSTILE}] fails:")
        assert page.locator("img").count() == 0
        for text, count in (("high st", 1), ("ZU\u0308R", 1), ("30", 2)):
            page.fill("#filter", text)
            assert page.inner_text("#count") == f"{count} of {count} links"


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not on the PATH")
def test_the_coverage_of_a_scenario_shows_who_is_hit(tmp_path):
    graph = frp.Graph.from_edges([*"AABC"], [*"BCCD"], [1, 1, 2, 5], node_properties={"name": {"C": HOSTILE}})
    places = {"A": (0, 0), "B": (500, 400), "C": (1000, 0), "D": (1000, 600)}
    flood = frp.build_oracle(graph).scenario([1])
    file = tmp_path / "report.html"
    frp.write_report(file, frp.coverage(flood, ["A"], 3, [0, 2, 7, 4]), coordinates=places, note=HOSTILE)

    with in_browser(file) as page:
        assert page.inner_text("header p").startswith(f"{HOSTILE} These are the figures of a scenario")
        assert "Covered now: 9. Not covered even now: 4." in page.inner_text("header p")
        assert page.inner_text("th[data-by=lost]") == "Lose cover"
        assert page.evaluate("[[...facilities], [...uncoveredNow]]") == [[0], [3]]
        assert click_between(page, 0, 2) == f"A → {HOSTILE} is closed already."
        detail = click_between(page, 0, 1)
        assert "Population that loses cover: 9." in detail
        assert detail.endswith(f"At {HOSTILE}; B.")
        assert colour_of_marks(page, *place_of(page, 2)) == HIT_PINK
        assert page.locator("img").count() == 0


def data_in(file):
    (text,) = re.findall(r'id="data">(.*?)</script>', file.read_text(encoding="utf-8"))
    return json.loads(text)


def test_a_live_report_has_names_while_the_database_is_open(db, roads, cypher, tmp_path, caplog):
    cypher("MATCH (n:Junction {id: 'B'}) SET n.name = 'Bank'")
    cypher(f"{road('A', 'B')} DELETE r")  # so that the oracle's edges are not the snapshot's
    cypher(f"{road('D', 'E')} SET r.name = 'Bridge'")
    result = roads.criticality()
    file = tmp_path / "report.html"
    frp.write_report(file, result)
    data = data_in(file)
    assert data["names"] == ["A", "Bank", "C", "D", "E", "X"]
    tails, name_of_edge = (
        np.frombuffer(base64.b64decode(data[part]), "<u4") for part in ("tail", "nameOfEdge")
    )
    named = [
        (data["names"][tail], data["edgeNames"][name]) for tail, name in zip(tails, name_of_edge, strict=True)
    ]
    assert [each for each in named if each[1]] == [("D", "Bridge")]

    db.close()
    frp.write_report(file, result)
    assert data_in(file)["names"] == ["A", "B", "C", "D", "E", "X"]
    assert "The report shows keys" in caplog.text


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not on the PATH")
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
        assert page.inner_text("#detail").startswith(
            f"{HOSTILE}, from A to E: 7.\nIt is cut off if D → E fails."
        )
        assert colour_of_marks(page, *place_of(page, 1)) == ROUTE_BLUE
        assert page.locator("img").count() == 0
        rows.nth(2).click()
        assert "It is not drawn" in page.inner_text("#detail")
        page.click("th[data-sort=name]")
        page.fill("#stored-filter", "0")
        assert page.inner_text("#stored-count") == "1 of 1 routes"
        page.fill("#stored-filter", "")
        page.click("th[data-sort=name]")
        assert rows.first.inner_text().startswith("bus\tgone")
