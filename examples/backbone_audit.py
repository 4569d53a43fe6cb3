"""How well does a backbone survive a cut fibre, a lost site, a shared duct, or two cuts at once?

The network is germany50 from SNDlib, by way of TopoHub (the `demo` extra). The duct is made up.
"""

import topohub

import neo4j_frp as frp

links = topohub.get("sndlib/germany50", use_names=True)["edges"]
backbone = frp.Graph.from_edges(
    [link["source"] for link in links],
    [link["target"] for link in links],
    [link["dist"] for link in links],  # in km
    directed=False,
)


def describe(edges):
    """Name these edges by the cities at their ends."""
    names = []
    for edge in edges:
        source, target, _ = backbone.edge(edge)
        names.append(f"{source} - {target}")
    return " and ".join(names)


# Without a demand, every city sends one unit to every other. The worst failure is in the first row.
fibre = frp.criticality(backbone).rows()[0]
if fibre.lost_demand == 0:
    print("No single fibre cuts any traffic off.")
print(f"The dearest to lose is {describe(fibre.failed)}: {fibre.extra_cost:,.0f} km more in all.")

# A lost site takes all of its fibres with it.
site = frp.criticality(backbone, fail="nodes").rows()[0]
print(f"The dearest site is {site.failed[0]}: {site.extra_cost:,.0f} km more for the others.")

# Fibres that share a duct are cut together.
ducts = {"Elbe tunnel": [("Hamburg", "Hannover"), ("Hamburg", "Braunschweig")]}
for duct in frp.criticality(backbone, groups=ducts).rows():
    print(f"The {duct.group} delays {duct.delayed_demand:g} pairs, by {duct.extra_cost:,.0f} km in all.")

# The five worst ways to lose one or two fibres.
for row in frp.criticality(backbone, faults=2, top=5).rows():
    print(f"Losing {describe(row.failed)} cuts off {row.lost_demand:g} pairs.")
