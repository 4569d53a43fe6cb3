"""A few streets as OSMnx would give them, at a latitude where a degree of longitude is half as long.

1 -- 2 -- 3 -- 4      Quay Road bends south between 2 and 3, and 3 - 4 is the only way to the pier.
     |    |
     5 -- 6           The one-way link 7 -> 5 comes from outside, and 8 - 9 is an island.
"""

PLACES = {
    1: (10.000, 60.000),
    2: (10.002, 60.000),
    3: (10.004, 60.000),
    4: (10.006, 60.000),
    5: (10.002, 59.998),
    6: (10.004, 59.998),
    7: (10.002, 59.9975),
    8: (10.0063, 60.0003),
    9: (10.007, 60.001),
}
BEND = (10.003, 59.9995)

JUNCTIONS = [{"id": key, "lon": lon, "lat": lat} for key, (lon, lat) in PLACES.items()]
_TWO_WAY = [
    (1, 2, 20.25, "Quay Road", 101),
    (2, 3, 31.123456, "Quay Road", 102),
    (3, 4, 40.5, "Pier", 103),
    (2, 5, 50.5, "Rue de l'Église", 104),
    (5, 6, 60.5, "Back Lane", 105),
    (6, 3, 70.5, None, 106),
    (8, 9, 5.5, "Island Way", 107),
]
_ONE_WAY = [(7, 5, 9.5, "Slip Road", 108)]
STREETS = [
    {
        "source": source,
        "target": target,
        "travel_time": seconds,
        "name": name,
        "osmid": way,
        "highway": "residential",
        # Both directions have it as it was drawn.
        "geometry": "LINESTRING (10.002 60, 10.003 59.9995, 10.004 60)" if way == 102 else None,
    }
    for source, target, seconds, name, way in [
        *_TWO_WAY,
        *((target, source, *rest) for source, target, *rest in _TWO_WAY),
        *_ONE_WAY,
    ]
]
