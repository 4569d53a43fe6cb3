"""The names under which people's tables hold each thing.

All are in the form that `headers.normalized` gives: lower case, with only letters and digits. Where a table
has several names of one list, the earlier wins, except among `WEIGHTS`.
"""

# Edges

ENDS = (  # source, target
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("start", "end"),
    ("origin", "destination"),
    ("source", "destination"),
    ("src", "dest"),
    ("origin", "dest"),
    ("tail", "head"),
    ("init", "term"),
    ("u", "v"),
    ("node1", "node2"),
    ("station1", "station2"),
    ("city1", "city2"),
    ("vertex1", "vertex2"),
    ("id1", "id2"),
    ("nodea", "nodeb"),
    ("anode", "bnode"),
)
# Both names of a pair may have the same one of these after them, as in `from_stop_id` and `to_stop_id`.
END_SUFFIXES = ("", "id", "node", "nodeid", "station", "stop", "stopid", "city")

WEIGHTS = ("weight", "cost", "length", "distance", "dist", "time", "duration", "w")
NEVER_WEIGHTS = ("id", "key", "name", "label", "type", "ignore")  # even if they hold numbers

# Nodes

NODE_KEYS = ("id", "key", "nodeid", "node", "osmid", "stopid", "code", "name")
NODE_NAMES = ("name", "stopname", "label")
X_COORDINATES = ("longitude", "lon", "lng", "long", "stoplon", "x", "xcoord")
Y_COORDINATES = ("latitude", "lat", "stoplat", "y", "ycoord")

# Demand and groups

VOLUMES = ("volume", "demand", "trips", "flow", "amount", "count", "bw", "weight")
GROUPS = ("group", "srlg", "risk", "name")
