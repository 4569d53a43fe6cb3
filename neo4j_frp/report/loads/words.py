"""The findings at the top of the page, and the notes at its end."""

import numpy as np

from neo4j_frp.report.document import Finding
from neo4j_frp.report.figures import counted, percent, rounded
from neo4j_frp.report.loads.traffic import NONE, Traffic

_ROUNDING = 1e-9  # a link that is over its capacity by no more than this share is only full


def findings(traffic: Traffic) -> list[Finding]:
    if not traffic.worst_load.any():
        return [Finding("No traffic crosses any link.")]
    found = [_busiest_now(traffic)]
    if traffic.failures:
        found.append(_worst_case(traffic))
        if traffic.result.has_capacities:
            found.append(_overloads(traffic))
        found.append(_losses(traffic))
    return found


def basis(traffic: Traffic) -> str:
    return (
        f"Demand: {traffic.result.demand}. Traffic takes the shortest paths, and splits equally at each hop. "
        "No tunnels, no queueing and no congestion feedback are modelled."
    )


def notes(traffic: Traffic) -> list[str]:
    result = traffic.result
    written = [
        "Routing is that of an IP network: at each node, the traffic for a target splits equally over the "
        "links on its shortest paths. An overloaded link carries all that is sent over it.",
        f"{_what_fails(traffic)} The worst case includes no failure.",
        "Utilization is load divided by capacity, in each direction. A link is shown by its worse one."
        if result.has_capacities
        else "No capacities were given, so these are loads, in the unit of the demand. A link is shown by "
        "its busier direction.",
    ]
    if result.unreachable_demand:
        written.append(
            f"A volume of {rounded(result.unreachable_demand)} has no route even now, and is left out."
        )
    return written


def _what_fails(traffic: Traffic) -> str:
    count = len(traffic.failures)
    if count == 0:
        return "No failure was tried."
    if traffic.result.fail == "nodes":
        return f"Each of {counted(count, 'node')} fails in turn, and loses its own traffic too."
    if traffic.failures[0].group is not None:
        return f"Each of {counted(count, 'group')} of links fails in turn."
    if traffic.network.links.as_groups(range(traffic.network.graph.edge_count)) is None:
        return f"Each of {counted(count, 'link')} fails in turn."
    return "Each direction of each link fails in turn, while the other direction stays up."


def _busiest_now(traffic: Traffic) -> Finding:
    arc = int(np.argmax(traffic.load / traffic.capacity))
    level = _level(traffic, arc, traffic.load[arc])
    return Finding("While nothing fails, the busiest link is ", traffic.arc_name(arc), f", at {level}.")


def _worst_case(traffic: Traffic) -> Finding:
    arc = traffic.worst_first()[0]
    if traffic.cause[arc] == NONE:
        return Finding("No failure takes any link higher than that.")
    return Finding(
        "The worst failure is that of ",
        traffic.failure_name(traffic.failures[traffic.cause[arc]]),
        f": it takes {traffic.arc_name(arc)} from {traffic.level_in_words(arc, traffic.load[arc])} to "
        f"{_level(traffic, arc, traffic.worst_load[arc])}.",
    )


def _overloads(traffic: Traffic) -> Finding:
    limit = traffic.capacity * (1 + _ROUNDING)
    now = len(np.unique(traffic.link[traffic.load > limit]))
    at_worst = len(np.unique(traffic.link[traffic.worst_load > limit]))
    if at_worst == 0:
        return Finding("No failure overloads any link.")
    links = counted(len(traffic.network.links), "link")
    if now == 0:
        return Finding(
            f"Of {links}, none is overloaded now, and ", f"{at_worst:,}", " would be by some failure."
        )
    opening = f"Of {links}, {now:,} {'is' if now == 1 else 'are'} overloaded already"
    if at_worst == now:
        return Finding(f"{opening}. No failure overloads another.")
    return Finding(f"{opening}, and ", f"{at_worst - now:,} more", " would be by some failure.")


def _losses(traffic: Traffic) -> Finding:
    losing = [failure for failure in traffic.failures if failure.lost_demand > 0]
    if not losing:
        return Finding("No failure cuts any traffic off.")
    failures = counted(len(traffic.failures), "failure")
    return Finding(
        f"Traffic is cut off by {len(losing):,} of {failures}, and most by that of ",
        traffic.failure_name(losing[0]),
        f": a volume of {rounded(losing[0].lost_demand)}.",
    )


def _level(traffic: Traffic, arc: int, load: float) -> str:
    if traffic.result.has_capacities:
        return f"{percent(load / traffic.capacity[arc])} of its capacity"
    return f"a load of {rounded(load)}"
