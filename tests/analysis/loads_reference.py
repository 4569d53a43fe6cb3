"""Equal-cost splitting and loop-free alternates the slow way, in exact fractions."""

import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple


class Link(NamedTuple):
    edge: int
    source: object
    target: object
    weight: object


def links_of(graph):
    """In the order of `Loads.rows`. A float counts as the simple fraction that its user had in mind."""
    links = []
    for edge in range(graph.edge_count):
        source, target, weight = graph.edge(edge)
        if weight < math.inf:
            weight = int(weight) if weight.is_integer() else Fraction(weight).limit_denominator(1000)
        links.append(Link(edge, source, target, weight))
        if not graph.directed:
            links.append(Link(edge, target, source, weight))
    return links


def usable_towards(links, target, zones):
    return [
        link
        for link in links
        if link.weight < math.inf and (link.target == target or link.target not in zones)
    ]


def distances_to(links, target):
    distance = {target: 0}
    has_changed = True
    while has_changed:
        has_changed = False
        for link in links:
            if link.target in distance:
                through = link.weight + distance[link.target]
                if through < distance.get(link.source, math.inf):
                    distance[link.source] = through
                    has_changed = True
    return distance


def hops_of(links, distance, node):
    return [
        link
        for link in links
        if link.source == node and link.weight + distance.get(link.target, math.inf) == distance[node]
    ]


def route(graph, demand, failed_edges=(), failed_nodes=()):
    """Each link's load in the order of `Loads.rows`, and the rows of the demand that have no route."""
    every_link = links_of(graph)
    links = [
        link
        for link in every_link
        if link.edge not in failed_edges
        and link.source not in failed_nodes
        and link.target not in failed_nodes
    ]
    load = Counter()
    unrouted = []
    for target in {target for _, target, _ in demand}:
        usable = usable_towards(links, target, graph.zones)
        distance = {} if target in failed_nodes else distances_to(usable, target)
        flow = Counter()
        for row in demand:
            if row[1] == target and row[0] in distance:
                flow[row[0]] += Fraction(row[2])
            elif row[1] == target:
                unrouted.append(row)
        for node in sorted(distance, key=distance.get, reverse=True):
            hops = hops_of(usable, distance, node) if flow[node] else []
            for link in hops:
                load[link] += flow[node] / len(hops)
                flow[link.target] += flow[node] / len(hops)
    return [load[link] for link in every_link], unrouted


def volume_of(rows):
    return sum(Fraction(volume) for _, _, volume in rows)


def protections(graph):
    """For each pair with a route: for each of its next hops' edges, the protection by each other edge."""
    links = links_of(graph)
    usable = {node: usable_towards(links, node, graph.zones) for node in graph.nodes}
    to = {node: distances_to(usable[node], node) for node in graph.nodes}

    def avoids(source, node, target):
        if node in graph.zones and node != target:
            return True
        return to[target][source] < to[node].get(source, math.inf) + to[target][node]

    found = {}
    for target in graph.nodes:
        for router in to[target].keys() - {target}:
            loop_free = [
                link
                for link in usable[target]
                if link.source == router and link.target in to[target] and avoids(link.target, router, target)
            ]
            found[router, target] = {
                hop.edge: {
                    other.edge: "node" if avoids(other.target, hop.target, target) else "link"
                    for other in loop_free
                    if other != hop
                }
                for hop in hops_of(usable[target], to[target], router)
            }
    return found
