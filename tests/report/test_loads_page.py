"""The report of loads."""

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from tests.cli.conftest import write_table
from tests.report.browser import (
    HOSTILE,
    click_between,
    colour_at,
    data_in,
    detail,
    floats,
    in_browser,
    integers,
    needs_chromium,
    place_of,
    rows_of,
)

OVERLOADED = [92, 10, 46, 255]
LINKS = [("A", "C", 1, 100), ("A", HOSTILE, 1, 40), (HOSTILE, "C", 1, 80), ("C", "D", 1, 100)]
DEMAND = [("A", "C", 50), ("A", "D", 10), (HOSTILE, "C", 4)]
PLACES = {"A": (0, 0), HOSTILE: (500, 400), "C": (1000, 0), "D": (1000, 600)}


@pytest.fixture
def backbone(tmp_path):
    links = [dict(zip(("source", "target", "weight", "bw"), link, strict=True)) for link in LINKS]
    demand = [dict(zip(("source", "target", "volume"), row, strict=True)) for row in DEMAND]
    nodes = [{"id": key, "x": x, "y": y} for key, (x, y) in PLACES.items()]
    return [
        *(write_table(tmp_path / "links.csv", links), "--undirected", "--weight", "weight"),
        *("--nodes", write_table(tmp_path / "nodes.csv", nodes)),
        *("--demand", write_table(tmp_path / "demand.csv", demand)),
        *("-o", tmp_path / "report.html"),
    ]


@needs_chromium
def test_a_click_shows_the_failure_and_the_flows(frp_command, backbone, tmp_path):
    frp_command("report", *backbone, "--capacity", "bw")
    hostile, a, c = 0, 1, 2
    with in_browser(tmp_path / "report.html") as page:
        assert page.locator("#findings li").all_inner_texts() == [
            "While nothing fails, the busiest link is A → C, at 60% of its capacity.",
            f"The worst failure is that of A \N{EN DASH} C: "
            f"it takes A → {HOSTILE} from 0% to 150% of its capacity.",
            "Of 4 links, none is overloaded now, and 1 would be by some failure.",
            "Traffic is cut off by 1 of 4 failures, and most by that of C \N{EN DASH} D: a volume of 10.",
        ]
        assert "No tunnels, no queueing and no congestion feedback" in page.inner_text("#basis")
        assert page.inner_text("#legend").split("\n")[1:] == [
            "up to 50%",
            "50\N{EN DASH}70%",
            "70\N{EN DASH}90%",
            "90\N{EN DASH}100%",
            "over 100%",
        ]
        assert rows_of(page, "links")[0] == ["1", f"A → {HOSTILE}", "if A \N{EN DASH} C fails", "0%", "150%"]
        page.evaluate("redraw()")
        assert colour_at(page, *place_of(page, a, hostile), "networkCanvas") == OVERLOADED

        assert click_between(page, hostile, c).split("\n")[:8] == [
            f"{HOSTILE} → C",
            "It carries 5% of its capacity of 80 now, and 80% if A \N{EN DASH} C fails.",
            "The demands that move onto it most (its load rises by 60)",
            "A → C\t+50",
            "A → D\t+10",
            "The links that take most of the traffic",
            f"A → {HOSTILE}\t0% → 150%",
            f"{HOSTILE} → C\t5% → 80%",
        ]
        assert page.evaluate("crosses()") == [pytest.approx(place_of(page, a, c))]
        page.click("#detail button")
        assert detail(page).startswith(
            f"C → {HOSTILE}\nIt carries 0% of its capacity of 80 now, and no failure"
        )
        page.locator("#failures tbody tr").first.click()
        assert "The failure cuts off a volume of 10." in detail(page)
        page.fill("#filter", "IMG")
        assert page.inner_text("#links .count") == "2 of 2 links"
        assert page.locator("img").count() == 0


@needs_chromium
def test_loads_alone_as_nodes_fail_in_a_scenario(frp_command, backbone, tmp_path):
    frp_command("report", *backbone, "--loads", "--fail", "nodes", "--set-weight", "A,C=2")
    with in_browser(tmp_path / "report.html") as page:
        assert page.inner_text("#note").startswith(
            "Supposed weights: A,C=2. These are the figures of a scenario"
        )
        assert page.inner_text("#legend").startswith("Worst load:")
        assert rows_of(page, "links")[0] == ["1", "A → C", f"if {HOSTILE} fails", "30", "60"]
        assert "It carries 30 now, and 60 if" in click_between(page, 1, 2)
        assert page.evaluate("crosses()") == [pytest.approx(place_of(page, 0))]


def test_the_page_holds_the_loads_under_the_worst_failures_first(tmp_path, monkeypatch):
    graph = grid(4)
    demand = [(source, target, 1 + source) for source in graph.nodes for target in graph.nodes]
    loads = frp.link_loads(graph, demand, 100, groups=frp.two_way_groups(graph))
    failures = loads.failures()
    frp.write_report(tmp_path / "report.html", loads)
    data = data_in(tmp_path / "report.html")
    assert len(data["changes"]) == len(failures)
    for failure, (arcs, changed) in data["changes"].items():
        on_the_page = np.array(floats(data["load"]))
        on_the_page[integers(arcs)] = floats(changed)
        assert on_the_page == pytest.approx(
            [row.load for row in loads.under(failures[int(failure)].failed)], rel=0.006
        )

    monkeypatch.setattr("neo4j_frp.report.loads.content._MOST_CHANGED_LOADS", 0)
    frp.write_report(tmp_path / "report.html", loads)
    (kept,) = data_in(tmp_path / "report.html")["changes"]
    assert failures[int(kept)].failed == max(loads.rows(), key=lambda row: row.worst_load).worst_failure


def test_an_oracles_loads(roads, connection_variables, frp_command, tmp_path):
    query = "RETURN 'A' AS source, 'E' AS target, 8 AS volume"
    frp_command(
        "report", roads.name, "--demand-query", query, "--capacity", 10, "-o", tmp_path / "command.html"
    )
    frp.write_report(tmp_path / "python.html", roads.link_loads([("A", "E", 8)], 10))
    data = data_in(tmp_path / "command.html")
    assert data == data_in(tmp_path / "python.html")
    assert data["failureNames"][0] == "D → E"
    assert max(floats(data["worstLoad"])) == 8


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--capacity", "bw", "--sample", 3], "--sample is for criticality"),
        (["--loads", "--inbound"], "--inbound is for coverage"),
        (["--fail", "nodes"], "--fail nodes is for loads"),
        (["--capacity", "speed"], "speed"),
    ],
)
def test_refusals(frp_command, backbone, flags, message):
    assert message in frp_command("report", *backbone, *flags, fails=True)
    assert "need a demand" in frp_command("report", *backbone[:4], "--loads", fails=True)
