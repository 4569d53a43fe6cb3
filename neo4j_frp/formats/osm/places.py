"""Tell which of a file's named places, such as villages and suburbs, is nearest to each junction.

A place is a point, so the nearest one need not be the one inside whose boundary a junction lies.
"""

import numpy as np

from neo4j_frp.formats.osm.lengths import in_space
from neo4j_frp.graph.details import Place
from neo4j_frp.kernels.csr import Floats

# Values of the `place` tag, and the metres up to which such a place counts as near. The first line wins.
_KINDS_AND_REACH = (
    (("town", "village", "hamlet", "suburb", "quarter", "neighbourhood"), 2_000),
    (("city", "town", "village"), 10_000),
)


def nearest_places(points: Floats, places: list[Place]) -> list[str | None]:
    """For each point the name of a place, or `None` if none is near."""
    from scipy.spatial import KDTree

    names: list[str | None] = [None] * len(points)
    for kinds, reach in _KINDS_AND_REACH:
        candidates = [place for place in places if place.kind in kinds]
        if candidates:
            tree = KDTree(in_space(np.array([(place.x, place.y) for place in candidates])))
            metres, nearest = tree.query(in_space(points), distance_upper_bound=reach)
            for row in np.flatnonzero(np.isfinite(metres)).tolist():
                names[row] = names[row] or candidates[nearest[row]].name
    return names
