"""Hand a file to osmium, the library that parses both of OpenStreetMap's formats."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.formats.osm.tags import NO_TAGS, Tags
from neo4j_frp.kernels.csr import Floats, Ints

log = logging.getLogger(__name__)

_PBF_MARK = b"\x0a\x09OSMHeader"  # the type of the first block, which follows four bytes of length
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*>")
_DELETE_MARK = re.compile(rb"""action=["']delete["']""")
_DELETED_OBJECT = re.compile(
    rb"""<(?P<kind>node|way|relation)\s[^<>]*?\baction=["']delete["'][^<>]*?(?P<end>/?>)"""
)
_OVERPASS_ERROR = re.compile(rb"<remark>\s*runtime error: ([^<]*)")
_LAST_BYTES = 2_000  # among which Overpass says that it gave up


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
        _warn_if_cut_short(file)
        content = osmium.io.FileBuffer(_plain_xml(file.utf8), "osm")
    with file.library_errors("Cannot read", fix="Fetch or save it again."):
        yield content


def _warn_if_cut_short(file: File) -> None:
    if error := _OVERPASS_ERROR.search(file.utf8[-_LAST_BYTES:]):
        reason = short_repr(error[1].decode(errors="replace").strip())
        log.warning("%s may lack roads, since Overpass gave up: %s. Fetch it again.", file.name, reason)


def _plain_xml(xml: bytes) -> bytes:
    # The text goes as UTF-8, so a declaration that names the encoding that it once had must go.
    if declaration := _XML_DECLARATION.match(xml):
        xml = xml[declaration.end() :]
    # JOSM keeps what its user has deleted, with a mark that osmium does not know.
    if _DELETE_MARK.search(xml):
        xml = _DELETED_OBJECT.sub(rb'<\g<kind> id="0" visible="false"\g<end>', xml)
    return xml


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
