"""Which cut fibre overloads which link, whose traffic does it, and would a dearer metric help?

The network and its demand are germany50 from SNDlib, by way of TopoHub (the `demo` extra). The capacity is
made up.
"""

import topohub

import neo4j_frp as frp

CAPACITY = 300  # of each direction of each fibre

germany = topohub.get("sndlib/germany50", use_names=True)
backbone = frp.Graph.from_edges(
    [link["source"] for link in germany["edges"]],
    [link["target"] for link in germany["edges"]],
    [link["dist"] for link in germany["edges"]],  # the metric is the length in km
    directed=False,
)
demand = []
for city, volumes in germany["graph"]["demands"].items():
    for other, volume in volumes.items():
        demand += [(city, other, volume), (other, city, volume)]


def worst_link(loads):
    """Print the link that a single cut fills most, and return its row."""
    row = max(loads.rows(), key=lambda row: row.worst_utilization)
    source, target, _ = backbone.edge(row.worst_failure[0])
    print(f"  {row.source} > {row.target} runs at {row.utilization:.0%},", end=" ")
    print(f"and at {row.worst_utilization:.0%} without {source} - {target}.")
    return row


print("Today:")
loads = frp.link_loads(backbone, demand, CAPACITY)
link = worst_link(loads)
for each in loads.moved(link.worst_failure, link.edge, link.source, count=2):
    print(f"  It then takes on {each.moved:g} from {each.source} to {each.target}.")

print("With three times its metric:")
_, _, metric = backbone.edge(link.edge)
dearer = frp.build_oracle(backbone).scenario(weights={link.edge: 3 * metric})
worst_link(frp.link_loads(dearer, demand, CAPACITY))

alternates = frp.loop_free_alternates(backbone)
print(f"Fast reroute protects {alternates.link_protected} of {alternates.pair_count} pairs against a cut.")
