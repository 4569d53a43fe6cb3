"""`frp report` on roads from OpenStreetMap: from a file, and after an import."""

import re
from itertools import combinations

import numpy as np
import pytest

from tests.cli.conftest import write_table
from tests.cli.harbour import JUNCTIONS, STREETS
from tests.cli.test_geojson import read_features
from tests.report.browser import colour_at, data_in, detail, in_browser, needs_chromium, place_of, rows_of


@pytest.fixture
def harbour(tmp_path):
    streets = [{**street, "highway": "service"} for street in STREETS]
    junctions = [{**each, "place": "Old Port" if each["id"] < 5 else "Hillside"} for each in JUNCTIONS]
    nodes = write_table(tmp_path / "junctions.csv", junctions)
    return [write_table(tmp_path / "harbour.csv", streets), "--nodes", nodes, "--weight", "travel_time"]


def corners(label):
    along = np.array([np.cos(label.get("angle", 0)), np.sin(label.get("angle", 0))])
    across = np.array([-along[1], along[0]])
    offsets = [a * label["width"] / 2 * along + b * 5.5 * across for a in (-1, 1) for b in (-1, 1)]
    return np.array(offsets) + np.array([label["x"], label["y"]]), [along, across]


def overlap(label, other):
    """Two rectangles are apart if their shadows along one of their sides are."""
    (one, axes), (two, other_axes) = corners(label), corners(other)
    return all(
        (one @ axis).max() > (two @ axis).min() and (two @ axis).max() > (one @ axis).min()
        for axis in axes + other_axes
    )


@needs_chromium
def test_a_page_of_streets(frp_command, harbour, tmp_path):
    file = tmp_path / "report.html"
    frp_command("report", *harbour, "-o", file, "--geojson", tmp_path / "links.geojson")
    features = read_features(tmp_path / "links.geojson")
    assert sorted(feature["edgeCount"] for feature in features) == [1] + [2] * 7
    assert [len(feature["coordinates"]) for feature in features if feature["osmid"] == "102"] == [3]

    with in_browser(file) as page:
        assert page.inner_text("h1") == "Critical links of Harbour"
        assert page.inner_text("#findings li").startswith(
            "Closing Quay Road (between Rue de l'Église and Pier, Old Port area) causes the costliest detours"
        )
        assert "one trip is assumed between every two junctions" in page.inner_text("#basis")
        assert page.inner_text("#credit") == "© OpenStreetMap contributors"
        assert rows_of(page, "detours")[0][:4] == [
            "1",
            "Quay Road 160 m",
            "between Rue de l'Église and Pier, Old Port area",
            "47%",
        ]
        assert "Unnamed service road 220 m" in [row[1] for row in rows_of(page, "detours")]
        assert "Pier 110 m" in [row[1] for row in rows_of(page, "cuts")]
        assert "Pier 110 m" not in [row[1] for row in rows_of(page, "detours")]

        # From the junction 1 to 2 it is 0.002 degrees of longitude, at 60 degrees north.
        bar = page.evaluate("scaleBar()")
        pixels = place_of(page, 1)[0] - place_of(page, 0)[0]
        assert pixels / bar["pixels"] * float(bar["text"].removesuffix(" m")) == pytest.approx(111.2, abs=0.2)
        assert colour_at(page, *place_of(page, 1, 2), "networkCanvas") == [
            0,
            0,
            0,
            0,
        ]  # the street bends there

        for width, streets in ((360, []), (1280, ["Back Lane"])):
            page.set_viewport_size({"width": width, "height": 720})
            labels = page.evaluate(
                "() => { followMapSize(); showWholeNetwork(); redraw(); return placedLabels; }"
            )
            assert {"Old Port", "1", "A", *streets} <= {label["text"] for label in labels}
            assert not any(overlap(*pair) for pair in combinations(labels, 2))
            assert page.evaluate("document.documentElement.scrollWidth") == width

        page.locator("#detours tbody tr").first.click()
        assert "Way round, by Rue de l'Église and Back Lane: 3 min in place of 31 s." in detail(page)
        assert detail(page).endswith("OpenStreetMap way 102.")
        page.fill("#filter", "rue de l\N{RIGHT SINGLE QUOTATION MARK}eglise")
        assert [row[1] for row in rows_of(page, "detours")] == ["Rue de l'Église 220 m"]
        page.fill("#filter", "hills")
        assert [row[1] for row in rows_of(page, "detours")] == ["Back Lane 110 m"]
        page.fill("#filter", "Nowhere")
        assert page.is_visible("#nothing-found")

        page.fill("#filter", "")
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 2
        page.emulate_media(media="print")
        assert page.is_hidden("#filter")
        assert page.is_visible("#credit")
        assert page.evaluate("printed.getContext('2d').getImageData(0, 0, 2100, 1560).data.some(Boolean)")


@needs_chromium
def test_a_street_that_no_trip_needs_is_found(frp_command, harbour, tmp_path):
    trips = write_table(tmp_path / "trips.csv", [{"source": 1, "target": 4, "volume": 9}])
    frp_command("report", *harbour, "--demand", trips, "-o", tmp_path / "report.html")
    with in_browser(tmp_path / "report.html") as page:
        assert page.is_hidden("#harmless")
        page.fill("#filter", "back")
        page.locator("#harmless tbody tr").click()
        assert "If it closes both ways, no trip is longer.\nWay round, by " in detail(page)


def test_a_coverage_closes_streets_both_ways_too(frp_command, harbour, tmp_path):
    file = tmp_path / "report.html"
    flags = ["--facility", 1, "--max-cost", 100, "-o", file, "--geojson", tmp_path / "cover.geojson"]
    frp_command("report", *harbour, *flags)
    assert "from 1 facility within 100 s." in file.read_text("utf-8")
    features = read_features(tmp_path / "cover.geojson")
    assert (features[0]["osmid"], features[0]["edgeCount"], features[0]["lostDemand"]) == ("101", 2, 4)
    assert "facility" in {feature["kind"] for feature in features}


def test_a_checkpoint_of_single_edges_is_still_taken(frp_command, harbour, tmp_path):
    file = tmp_path / "report.html"
    frp_command("report", *harbour, "-o", file)
    fresh = data_in(file)
    flags = [*harbour, "--checkpoint", tmp_path / "progress"]
    frp_command("criticality", *flags)
    frp_command("report", *flags, "-o", file)
    assert data_in(file) == fresh
    assert "checkpoint" in frp_command("report", *flags, "--sample", 3, "-o", file, fails=True)


def test_an_oracle_has_the_page_of_its_file(frp_command, harbour, connection_variables, tmp_path):
    frp_command("import", *harbour)
    frp_command("build", "harbour", "--weight", "travel_time")
    pages = []
    for network in (harbour, ["harbour"]):
        frp_command("report", *network, "--fail-street", "Slip Road", "-o", tmp_path / "report.html")
        data = data_in(tmp_path / "report.html")
        findings = re.findall("<li>Closing.*?</li>", (tmp_path / "report.html").read_text("utf-8"))
        pages.append([findings, *(data[name] for name in ("unit", "bends", "places", "mercator", "total"))])
    assert pages[0] == pages[1]
    assert pages[0][1] == "s"
