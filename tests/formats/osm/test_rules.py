"""Who may use a way or pass a node, and how fast."""

import pytest

import neo4j_frp as frp
from tests.formats.osm.maps import STEP, ends, node, osm, way
from tests.formats.samples import CLEAN, GRAPHML

ELSEWHERE = way(99, [8, 9])  # so that no graph is empty
MILE = 1.609344
ARROWS = {"<>": [(1, 2), (2, 1)], ">": [(1, 2)], "<": [(2, 1)], "-": []}


@pytest.mark.parametrize(
    ("tags", "car_bike_foot"),
    [
        ("highway=residential", "<> <> <>"),
        ("highway=motorway", "> - -"),
        ("highway=motorway, oneway=no", "<> - -"),
        ("highway=trunk, motorroad=yes", "<> - -"),
        ("highway=steps, motorcar=yes", "- - <>"),
        ("highway=footway, access=yes", "- - <>"),
        ("highway=footway, bicycle=designated", "- <> <>"),
        ("highway=pedestrian, motor_vehicle=destination", "<> - <>"),
        ("highway=pedestrian, area=yes, vehicle=yes", "- - <>"),
        ("highway=cycleway", "- <> -"),
        ("highway=track", "- <> <>"),
        ("highway=track, access=permissive", "<> <> <>"),
        ("highway=service, service=emergency_access", "- <> <>"),
        ("highway=raceway, access=yes", "- - -"),
        ("highway=construction, access=yes", "- - -"),
        ("highway=primary, proposed=yes", "- - -"),
        ("highway=primary, construction=minor", "<> <> <>"),
        ("highway=primary, impassable=yes", "- - -"),
        ("highway=primary, smoothness=impassable", "- - <>"),
        ("highway=primary, access=no", "- - -"),
        ("highway=primary, access=private", "- - -"),
        ("highway=primary, access=no, vehicle=yes", "<> <> -"),
        ("highway=primary, access=yes, motor_vehicle=no", "- <> <>"),
        ("highway=primary, vehicle=no, motor_vehicle=no, motorcar=yes", "<> - <>"),
        ("highway=primary, motor_vehicle=agricultural;forestry", "- <> <>"),
        ("highway=primary, motor_vehicle=delivery; Destination", "<> <> <>"),
        ("highway=primary, access=foot", "- - <>"),
        ("highway=primary, access=no, motorcar=unknown", "- - -"),
        ("highway=primary, motor_vehicle:backward=no", "> <> <>"),
        ("highway=primary, bicycle=use_sidepath", "<> - <>"),
        ("highway=primary, oneway=yes", "> > <>"),
        ("highway=primary, oneway=True", "> > <>"),
        ("highway=primary, oneway=-1", "< < <>"),
        ("highway=primary, oneway=reversible", "- - <>"),
        ("highway=primary, oneway=alternating", "<> <> <>"),
        ("highway=primary, junction=roundabout", "> > <>"),
        ("highway=primary, oneway=yes, oneway:bicycle=no", "> <> <>"),
        ("highway=primary, oneway=yes, cycleway=opposite_lane", "> <> <>"),
        ("highway=primary, oneway=yes, cycleway:left:oneway=-1", "> <> <>"),
        ("highway=primary, oneway:motor_vehicle=yes", "> <> <>"),
        ("highway=path, oneway:foot=yes", "- <> >"),
        ("route=ferry", "<> <> <>"),
        ("route=ferry, motor_vehicle=no", "- <> <>"),
        ("route=bus", "- - -"),
    ],
)
def test_who_may_use_a_way(read_map, tags, car_bike_foot):
    for profile, arrow in zip(("car", "bike", "foot"), car_bike_foot.split(), strict=True):
        graph = read_map(way(1, [1, 2], tags), ELSEWHERE, profile=profile)
        assert ends(graph)[:-2] == ARROWS[arrow], profile


@pytest.mark.parametrize(
    ("tags", "stopped"),
    [
        ("barrier=bollard", "car"),
        ("barrier=bollard, bollard=rising", ""),
        ("barrier=bollard, motorcar=yes", ""),
        ("barrier=yes", "car"),
        ("barrier=toll_booth", ""),
        ("barrier=kerb", "car"),
        ("barrier=kerb, kerb=lowered", ""),
        ("barrier=stile", "car bike"),
        ("barrier=wall", "car bike foot"),
        ("barrier=gate", ""),
        ("barrier=gate, locked=yes", "car bike foot"),
        ("barrier=gate, access=private, foot=yes", "car bike"),
        ("motor_vehicle=no", "car"),
    ],
)
def test_a_barrier_ends_a_way_on_each_side(read_map, tags, stopped):
    for profile in ("car", "bike", "foot"):
        graph = read_map(node(3, tags), way(1, [1, 2, 3, 4, 5]), profile=profile)
        assert ends(graph)[::2] == ([(1, 2), (4, 5)] if profile in stopped else [(1, 5)]), profile


def test_a_gate_costs_a_minute_wherever_it_is(read_map):
    for ways in ([way(1, [1, 2, 3])], [way(1, [1, 2]), way(2, [2, 3])]):
        without = read_map(*ways).weight.sum()
        assert read_map(node(2, "barrier=gate"), *ways).weight.sum() == pytest.approx(without + 2 * 60)


def speeds(graph):
    return (STEP * 3.6 / graph.weight).tolist()


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ("", 65),
        ("maxspeed=30", 30),
        ("maxspeed=80 km/h", 80),
        ("maxspeed=7,5", 7.5),
        ("maxspeed=25 mph", 25 * MILE),
        ("maxspeed=25MPH", 25 * MILE),
        ("maxspeed=10 knots", 18.52),
        ("maxspeed=walk", 7),
        ("maxspeed=none", 65),
        ("maxspeed=none, highway=trunk", 130),
        ("maxspeed=DE:motorway, highway=trunk", 130),
        ("maxspeed=signals", 65),
        ("maxspeed=DE:urban", 50),
        ("maxspeed=DE:rural", 100),
        ("maxspeed=IT:rural", 90),
        ("maxspeed=BE-VLG:rural", 70),
        ("maxspeed=BE-VLG:motorway", 120),
        ("maxspeed=FR:zone30", 30),
        ("maxspeed=DE:zone:20", 20),
        ("maxspeed=GB:zone20", 20 * MILE),
        ("maxspeed=GB:nsl_single", 60 * MILE),
        ("maxspeed=70; 50", 50),
        ("maxspeed=none|100", 100),
        ("maxspeed:type=FR:rural", 80),
        ("source:maxspeed=sign", 65),
        ("maxspeed=30, zone:traffic=DE:urban", 30),
    ],
)
def test_speed_limits(read_map, tags, kmh, caplog):
    graph = read_map(way(1, [1, 2], f"highway=primary, {tags}"))
    assert speeds(graph) == pytest.approx([kmh, kmh], rel=1e-5)
    assert "cannot be read" not in caplog.text


@pytest.mark.parametrize(
    "tag", ["maxspeed=fast", "maxspeed=0", "maxspeed=-5", "maxspeed=5 m/s", "oneway=maybe", "access=ask"]
)
def test_what_cannot_be_read_is_said(read_map, tag, caplog):
    assert speeds(read_map(way(1, [1, 2], f"highway=primary, {tag}"))) == pytest.approx([65, 65], rel=1e-5)
    assert f"count as absent: 1, such as '{tag}'" in caplog.text


@pytest.mark.parametrize(
    ("tags", "options", "kmh"),
    [
        ("maxspeed=50, maxspeed:backward=30", {}, [50, 30]),
        ("maxspeed:forward=50, maxspeed:backward=30, oneway=-1", {}, [30]),
        ("", {"speeds": {"primary": 80, "service": 1}}, [80, 80]),
        ("maxspeed:forward=90, maxspeed:backward=20", {"speeds": {"primary": 40}}, [40, 20]),
        ("maxspeed:forward=90, maxspeed:backward=10", {"profile": "bike"}, [15, 10]),
        ("bicycle=dismount", {"profile": "bike"}, [5, 5]),
        ("maxspeed=90", {"profile": "foot"}, [5, 5]),
    ],
)
def test_speeds_by_direction_by_profile_and_as_given(read_map, tags, options, kmh):
    graph = read_map(way(1, [1, 2], f"highway=primary, {tags}"), **options)
    assert speeds(graph) == pytest.approx(kmh, rel=1e-5)


@pytest.mark.parametrize("duration", ["90", "1:30", "01:30:00", "PT1H30M"])
def test_a_ferry_shares_its_duration_among_its_links(read_map, duration):
    graph = read_map(way(1, [1, 2, 4], f"route=ferry, duration={duration}"), way(2, [2, 9]))
    assert graph.weight[:4].tolist() == pytest.approx([1800, 1800, 3600, 3600])
    assert graph.edge_properties["highway"][0] == "ferry"


def test_the_weight_may_be_metres(read_map):
    by_time, by_length, by_count = (read_map(way(1, [1, 2]), weight=each) for each in (None, "length", False))
    assert (by_time.details.unit, by_length.details.unit, by_count.details.unit) == ("s", "m", None)
    assert (
        by_length.weight.tolist() == by_time.edge_properties["length"] == pytest.approx([STEP] * 2, rel=1e-5)
    )
    assert by_time.weight.tolist() == by_length.edge_properties["travel_time"]
    assert by_count.weight.tolist() == [1, 1]


def test_what_is_left_out_or_assumed_is_counted(read_map, caplog):
    roads = [
        "highway=primary, access:conditional=no @ (22:00-06:00)",
        "route=ferry",
        *["highway=steps"] * 2,
        "highway=primary, access=no",
        "highway=service, access=delivery",
        "highway=proposed",
    ]
    read_map(*(way(number, [1, 2], tags) for number, tags in enumerate(roads)))
    kept, assumed = caplog.messages
    assert kept.endswith(
        "make 4 edges, in seconds. Ways left out: 2 for other traffic; 1 barred by an access tag; 1 private "
        "or for permit holders, residents or deliveries; 1 proposed, under construction or gone."
    )
    assert "certain times are ignored: 1. Ferries" in assumed


def test_without_a_profile_a_footway_brings_a_hint(read_map, caplog):
    assert ends(read_map(way(1, [1, 2], "highway=steps"), profile=None)) == ARROWS["<>"]
    assert "give the profile car, bike or foot" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"profile": "lorry"}, "no profile 'lorry'"),
        ({"profile": ["car"]}, "no profile"),
        ({"profile": None, "speeds": {"primary": 30}}, "Speeds are for a profile"),
        ({"speeds": 30}, "by road class"),
        ({"speeds": {"residental": 30}}, "Did you mean 'residential'"),
        ({"speeds": {"primary": 0}}, "above 0"),
        ({"speeds": {"primary": "30"}}, "above 0"),
        ({"speeds": {"primary": float("nan")}}, "above 0"),
        ({"weight": "maxspeed"}, "Choose travel_time"),
        ({"directed": False}, "its own directions"),
    ],
)
def test_bad_options(read_map, options, message):
    with pytest.raises(frp.InputError, match=message):
        read_map(ELSEWHERE, **options)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.csv", CLEAN, "neither an OpenStreetMap file"),
        ("x.graphml", GRAPHML, "not from OSMnx"),
        ("x.osm", osm(way(1, [1, 2], "highway=steps")), "no road"),
        ("x.osm", osm(way(1, [1, 2]), nodes=[]), "no road"),
        ("x.osm", osm(way(1, [1, 1])), "no road"),
        ("x.osm", osm(way(1, [])), "no road"),
        ("x.osm", osm(ELSEWHERE)[:-3], "Fetch or save it again"),
    ],
)
def test_files_that_have_no_roads(read_whole, name, text, message):
    with pytest.raises(frp.InputError, match=message):
        read_whole(text, name, profile="car")
