"""A railway with names and properties.

The route from Acton to Eden is 1 2 3 4 5. Two lines run from 1 to 2, and 4 -> 5 is a bridge.
"""

KINGS_CROSS = "King's Cross St. Pancras"
TERMINALS = "Terminals 1, 2 & 3"

STATIONS = [
    {"id": key, "name": name, "country": country}
    for key, name, country in [
        (1, "Acton", "England"),
        (2, KINGS_CROSS, "England"),
        (3, TERMINALS, "France"),
        (4, "Zürich Hbf", "Switzerland"),
        (5, "Eden", "England"),
        (6, "Newport", "Wales"),
        (7, "Newport", "England"),
        (8, None, None),
        (9, "5", "England"),
    ]
]
LINKS = [
    {"source": source, "target": target, "time": time, "line": line, "name": name}
    for source, target, time, line, name in [
        (1, 2, 1, 11, "Red"),
        (2, 3, 2, 11, "Red"),
        (3, 4, 1, 11, "Red"),
        (4, 5, 3, 12, None),
        (1, 2, 2, 13, "Blue"),
        (2, 6, 3, 13, "Blue"),
        (6, 8, 1, 13, "Blue"),
        (8, 4, 4, 14, "Green"),
        (5, 7, 1, 12, None),
        (7, 9, 1, 12, None),
    ]
]
