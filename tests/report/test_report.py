"""The page, in a real Chromium that may fetch nothing."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.report.layout import positions

HOSTILE = "</script><img src=x onerror=alert(1)> $data"
QUIET = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update"]


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not on the PATH")
def test_clicking_sorting_and_names_as_text(tmp_path):
    graph = frp.Graph.from_edges(["A", HOSTILE, "A", "C"], [HOSTILE, "C", "C", "D"], [1, 2, 5, 1])
    places = {"A": (0, 0), HOSTILE: (500, 400), "C": (1000, 0), "D": (1000, 600)}
    file, trouble = tmp_path / "report.html", []
    frp.write_report(file, frp.criticality(graph), route=("A", "D"), coordinates=places, title=HOSTILE)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET).new_page()
        page.route(
            "**/*",
            lambda way: (
                way.continue_() if way.request.url == file.as_uri() else (trouble.append(way), way.abort())
            ),
        )
        for event in ("pageerror", "dialog", "console"):
            page.on(event, lambda each: trouble.append(each))
        page.goto(file.as_uri())

        def click_between(a, b):
            x, y = page.evaluate("(ends) => [x, y].map((at) => (at(ends[0]) + at(ends[1])) / 2)", [a, b])
            page.click("#marks", position={"x": x, "y": y})
            return page.inner_text("#detail")

        assert (page.inner_text("h1"), page.locator("img").count()) == (HOSTILE, 0)
        assert f"If A → {HOSTILE} fails:\nThe detour from A to D costs 6 (+2)." in click_between(0, 1)
        x, y = page.evaluate("[(x(1) + x(2)) / 2, y(1)]")
        assert page.evaluate(f"[...marks.getContext('2d').getImageData({x}, {y}, 1, 1).data]") == [
            10,
            154,
            99,
            255,
        ]
        assert "No route is left" in click_between(2, 3)
        assert page.locator("tbody tr").first.inner_text().split("\t") == ["C", "D", "3", "0", "0"]
        page.click("th[data-by=extra]")
        assert page.locator("tbody tr").first.inner_text().split("\t") == ["A", HOSTILE, "1", "2", "4"]
        page.fill("#filter", "IMG")
        assert page.inner_text("#count") == "2 of 2 links"
    assert not trouble


@pytest.mark.parametrize("side", [8, 30])
def test_a_layout_keeps_neighbours_near(side):
    town = grid(side)
    points = positions(town, None)
    assert np.linalg.norm(points[town.tail] - points[town.head], axis=1).max() < 2.5 / side


@pytest.mark.parametrize(("count", "coordinates"), [(1, None), (9, None), (9, {0: (8.5, 50)})])
def test_lone_nodes_and_missing_coordinates_get_a_place(count, coordinates):
    assert np.isfinite(
        positions(frp.Graph.from_edges([0], [count // 2], nodes=range(count)), coordinates)
    ).all()
