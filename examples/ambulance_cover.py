"""Who can an ambulance reach in four minutes, and which closure would hurt most? Writes cover.html.

The town is made up. It is asked about twice: as it is, and with its bridge flooded.
"""

import neo4j_frp as frp

# The two ends of each road, and its minutes.
ROADS = [
    ("North station", "Mill", 1),
    ("North station", "Church", 2),
    ("Mill", "Church", 2),
    ("Mill", "Bridge", 1),
    ("Church", "Heath", 3),
    ("Bridge", "Market", 1),
    ("Market", "Harbour", 1),
    ("Market", "School", 3),
    ("School", "South station", 1),
    ("South station", "Farms", 3),
]
PEOPLE = {
    "Mill": 900,
    "Church": 1400,
    "Heath": 200,
    "Market": 2500,
    "Harbour": 1800,
    "School": 700,
    "Farms": 300,
}
STATIONS = ["North station", "South station"]
LIMIT = 4  # minutes

starts, ends, minutes = zip(*ROADS, strict=True)
town = frp.Graph.from_edges(starts, ends, minutes, directed=False)
today = frp.build_oracle(town)
flood = today.scenario(failed_edges=[("Bridge", "Market")])  # an oracle too; `today` stays as it is

for title, network in (("Today", today), ("In the flood", flood)):
    print(f"{title}:")
    nearest = {row.node: row for row in network.nearest(STATIONS, max_cost=LIMIT)}
    market = nearest["Market"]
    print(f"  The market is {market.distance:g} minutes from {market.facility}.")

    cover = frp.coverage(network, STATIONS, max_cost=LIMIT, population=PEOPLE)
    too_far = ", ".join(place for place in PEOPLE if place not in nearest)
    print(f"  {cover.unreachable_demand:,g} people are too far away: {too_far}.")

    worst = cover.rows()[0]
    start, end, _ = town.edge(worst.failed[0])
    print(f"  Closing {start} - {end} would leave {worst.lost_demand:,g} more without cover:")
    for trip in cover.hit(worst.failed):
        if trip.delta == float("inf"):  # the others are still covered, but wait longer
            print(f"    {trip.volume:,g} at {trip.target}")

cover = frp.coverage(flood, STATIONS, max_cost=LIMIT, population=PEOPLE)
frp.write_report("cover.html", cover, title="Ambulance cover", note="The bridge is flooded.")
