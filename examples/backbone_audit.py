"""How well does a backbone survive a cut fibre, a lost site, a shared duct, or two cuts at once?

The network is germany50 from SNDlib, by way of TopoHub (the `demo` extra). The duct is made up.
"""

import topohub

import neo4j_frp as frp

links = topohub.get("sndlib/germany50", use_names=True)["edges"]
columns = ([link[name] for link in links] for name in ("source", "target", "dist"))
backbone = frp.Graph.from_edges(*columns, directed=False)


def spelt(edges):
    return " and ".join("{} - {}".format(*backbone.edge(edge)) for edge in edges)


# Without a demand, every city sends one unit to every other.
fibre = frp.criticality(backbone).rows()[0]
if not fibre.lost_demand:
    print("No single fibre cuts any traffic off.")
print(f"The dearest to lose is {spelt(fibre.failed)}: {fibre.extra_cost:,.0f} km more in all.")

site = frp.criticality(backbone, fail="nodes").rows()[0]
print(f"The dearest site is {site.failed[0]}: {site.extra_cost:,.0f} km more for the others.")

ducts = {"Elbe tunnel": [("Hamburg", "Hannover"), ("Hamburg", "Braunschweig")]}
for duct in frp.criticality(backbone, groups=ducts).rows():
    print(f"The {duct.group} delays {duct.delayed_demand:g} pairs, by {duct.extra_cost:,.0f} km in all.")

for row in frp.criticality(backbone, faults=2, top=5).rows():
    print(f"Losing {spelt(row.failed)} cuts off {row.lost_demand:g} pairs.")
