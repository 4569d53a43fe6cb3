"""OpenStreetMap: its XML and PBF files, and the GraphML that OSMnx makes of them.

A *way* is a list of node ids with tags. A *segment* leads from one of its nodes to the next, and a *link*
from one junction to the next. A *profile* is who travels: a car, a bike or someone on foot.

Without a profile, `segments.py` makes an edge of each segment. With one, `roads.py` takes these steps:

1. `extract.py` reads what matters from the file.
2. `access.py` and `speeds.py` tell from a way's tags who may use it and how fast, by `profiles.py`.
3. `links.py` cuts the ways at junctions and barriers, and `local_traffic.py` takes out forbidden short cuts.
4. `turns.py` and `turning_back.py` find the turns that are forbidden.
5. `names.py` and `places.py` say where the junctions are.

Each step counts what it leaves out or assumes in a `Tally`, which tells the user at the end.
"""
