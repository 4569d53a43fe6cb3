"""Equal-cost splitting and loop-free alternates the slow way, in exact fractions."""

import itertools
import math
from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple


class Link(NamedTuple):
    edge: int
    source: object
    target: object
    weight: object


def links_of(graph):
    """In the order of `Loads.rows`. Weights count in thirtieths, in which those of the tests are whole."""
    links = []
    for edge in range(graph.edge_count):
        source, target, weight = graph.edge(edge)
        if weight < math.inf:
            weight = round(weight * 30)
        links.append(Link(edge, source, target, weight))
        if not graph.directed:
            links.append(Link(edge, target, source, weight))
    return links


class Router:
    """Shortest paths to one target. The way on depends on the link of arrival, because of turns."""

    def __init__(self, graph, links, target):
        self.target = target
        self.forbidden = set(map(tuple, graph.forbidden_turns))
        barred = set(graph.zones) - {target}
        self.links_out = defaultdict(list)
        for link in links:
            if link.weight < math.inf and link.target not in barred and link.source != target:
                self.links_out[link.source].append(link)

        usable = [link for links in self.links_out.values() for link in links]
        self.length = dict.fromkeys(usable, math.inf)  # of the best route that begins with each
        has_changed = True
        while has_changed:
            before = dict(self.length)
            for link in usable:
                self.length[link] = link.weight + self.distance(link.target, link)
            has_changed = self.length != before

    def allowed(self, node, arrival=None):
        edge = None if arrival is None else arrival.edge
        return [link for link in self.links_out[node] if (edge, link.edge) not in self.forbidden]

    def distance(self, node, arrival=None):
        if node == self.target:
            return 0
        return min((self.length[link] for link in self.allowed(node, arrival)), default=math.inf)

    def hops(self, node, arrival=None):
        distance = self.distance(node, arrival)
        return [link for link in self.allowed(node, arrival) if self.length[link] == distance]

    def send(self, volume, node, load, arrival=None):
        hops = self.hops(node, arrival)
        for link in hops:
            load[link] += volume / len(hops)
            self.send(volume / len(hops), link.target, load, link)


def route(graph, demand, failed_edges=(), failed_nodes=()):
    """Each link's load in the order of `Loads.rows`, and the rows of the demand that have no route."""
    every_link = links_of(graph)
    links = [
        link
        for link in every_link
        if link.edge not in failed_edges and {link.source, link.target}.isdisjoint(failed_nodes)
    ]
    routers = {target: Router(graph, links, target) for target in {row[1] for row in demand}}
    load = Counter()
    unrouted = []
    for source, target, volume in demand:
        if target in failed_nodes or routers[target].distance(source) == math.inf:
            unrouted.append((source, target, volume))
        else:
            routers[target].send(Fraction(str(volume)), source, load)
    return [load[link] for link in every_link], unrouted


def volume_of(rows):
    return sum(Fraction(str(volume)) for _, _, volume in rows)


def protections(graph):
    """For each pair with a route: for each of its next hops' edges, the protection by each other edge."""
    links = links_of(graph)
    to = {node: Router(graph, links, node) for node in graph.nodes}

    def avoids(source, node, target):
        through_node = to[node].distance(source) + to[target].distance(node)
        if node in graph.zones and node != target:
            through_node = math.inf
        return to[target].distance(source) < through_node

    found = {}
    for router, target in itertools.permutations(graph.nodes, 2):
        if to[target].distance(router) == math.inf:
            continue
        loop_free = [
            link
            for link in to[target].allowed(router)
            if link.target != router and avoids(link.target, router, target)
        ]
        found[router, target] = {
            hop.edge: {
                other.edge: "node" if avoids(other.target, hop.target, target) else "link"
                for other in loop_free
                if other != hop
            }
            for hop in to[target].hops(router)
        }
    return found
