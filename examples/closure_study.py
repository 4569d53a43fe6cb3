"""Which road of a town is worst to close, who would be hit, and which ways are left? Writes closures.html."""

import neo4j_frp as frp

# The two ends of each road, and its minutes.
ROADS = [
    ("Depot", "Mill", 4),
    ("Mill", "Bridge", 3),
    ("Bridge", "Market", 2),
    ("Market", "Harbour", 5),
    ("Depot", "Church", 6),
    ("Church", "Bridge", 3),
    ("Church", "Ford", 7),
    ("Ford", "Market", 8),
]
# From where, to where, and how many.
TRIPS = [
    ("Depot", "Harbour", 800),
    ("Mill", "Market", 600),
    ("Church", "Harbour", 300),
    ("Ford", "Depot", 100),
]

starts, ends, minutes = zip(*ROADS, strict=True)
town = frp.Graph.from_edges(starts, ends, minutes, directed=False)

result = frp.criticality(town, TRIPS)
for row in result.rows()[:3]:  # the worst come first
    start, end, _ = town.edge(row.failed[0])
    print(f"{start} - {end}: {row.lost_demand:g} trips cut off, {row.extra_cost:g} more minutes for the rest")

print("Closing the bridge to the market hits:")
for trip in result.hit([("Bridge", "Market")]):
    print(f"  {trip.volume:g} trips from {trip.source} to {trip.target}, by {trip.delta:g} minutes")

print("Ways from the depot to the harbour:")
for route in frp.k_shortest_paths(town, "Depot", "Harbour", k=3):
    places_between = ", ".join(route.nodes[1:-1])
    print(f"  {route.distance:g} minutes by {places_between}")

frp.write_report("closures.html", result, route=("Depot", "Harbour"), title="Road closures")
