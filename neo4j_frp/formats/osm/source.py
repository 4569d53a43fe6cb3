"""Hand a file to osmium, the library that parses both of OpenStreetMap's formats."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from neo4j_frp.environment import needs_extra
from neo4j_frp.formats.file import File
from neo4j_frp.formats.osm.tags import NO_TAGS, Tags
from neo4j_frp.kernels.csr import Floats, Ints

_PBF_MARK = b"\x0a\x09OSMHeader"  # the type of the first block, which follows four bytes of length
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*>")


def is_pbf(file: File) -> bool:
    return _PBF_MARK in file.data[4:16]


@contextmanager
def opened(file: File) -> Iterator[Any]:
    """The file as osmium takes it. Inside the block osmium can be imported, and its errors become ours."""
    with needs_extra("formats"):
        import osmium
    if is_pbf(file):
        content = osmium.io.FileBuffer(file.data, "pbf")
    else:
        # The text goes as UTF-8, so a declaration that names the encoding that it once had must go.
        declaration = _XML_DECLARATION.match(file.utf8)
        content = osmium.io.FileBuffer(file.utf8[declaration.end() if declaration else 0 :], "osm")
    with file.library_errors("Cannot read", fix="Fetch or save it again."):
        yield content


def read_nodes(content: Any, ids: Ints) -> tuple[Floats, list[Tags]]:
    """For each of these ids, the longitude and latitude (NaN if the file lacks the node), and the tags."""
    import osmium

    points = np.full((len(ids), 2), np.nan)
    all_tags = [NO_TAGS] * len(ids)
    row_of = {node_id: row for row, node_id in enumerate(ids.tolist())}
    node: Any
    for node in osmium.FileProcessor(content, osmium.osm.NODE):
        row = row_of.get(node.id)
        if row is None:
            continue
        location = node.location
        if location.valid():
            points[row] = (location.lon, location.lat)
            if len(node.tags) > 0:
                all_tags[row] = dict(node.tags)
    return points, all_tags
