"""Write small OpenStreetMap files."""

from xml.sax.saxutils import quoteattr

STEP = 111.195  # metres between two nodes whose ids follow each other


def tags_of(text):
    """Tags are written as `highway=primary, maxspeed=30`."""
    return dict(tag.split("=", 1) for tag in text.split(", ") if tag)


def _tags(text):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags_of(text).items())


def node(node_id, tags="", at=None):
    """Nodes lie along the equator unless they are put elsewhere."""
    lon, lat = at or (node_id / 1000, 0)
    return f'<node id="{node_id}" lon="{lon}" lat="{lat}">{_tags(tags)}</node>'


def way(way_id, node_ids, tags="highway=residential"):
    members = "".join(f'<nd ref="{node_id}"/>' for node_id in node_ids)
    return f'<way id="{way_id}">{members}{_tags(tags)}</way>'


def restriction(members, tags):
    """Members are written as `from=w1 via=n2 to=w3`."""
    listed = ""
    for member in members.split():
        role, name = member.split("=")
        kind = {"n": "node", "w": "way"}[name[0]]
        listed += f'<member type="{kind}" ref="{name[1:]}" role="{role}"/>'
    return f'<relation id="1">{listed}{_tags("type=restriction, " + tags)}</relation>'


def osm(*parts, nodes=range(1, 10)):
    """A file with these parts, and after them those of `nodes` that are not among them."""
    text = "".join(parts)
    plain = "".join(node(node_id) for node_id in nodes if f'<node id="{node_id}"' not in text)
    return f'<osm version="0.6">{text}{plain}</osm>'


def ends(graph):
    return [graph.edge(edge)[:2] for edge in range(graph.edge_count)]
