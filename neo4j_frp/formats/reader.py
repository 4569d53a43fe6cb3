"""Tell a file's format, and hand it to its reader."""

import logging
import os
from pathlib import Path
from typing import Literal

from neo4j_frp.errors import InputError
from neo4j_frp.formats.dimacs import looks_like_dimacs, read_dimacs
from neo4j_frp.formats.edge_list import read_edge_list
from neo4j_frp.formats.text import read_text
from neo4j_frp.graph import Graph

log = logging.getLogger(__name__)

_FORMATS = {".csv": "edge list", ".tsv": "edge list", ".txt": None, ".gr": "dimacs", ".dimacs": "dimacs"}
_PACKED = {".gz", ".bz2", ".xz"}


def is_graph_file_name(path: Path) -> bool:
    return _suffix(path) in _FORMATS


def read_graph(
    path: str | os.PathLike[str],
    *,
    source: str | None = None,
    target: str | None = None,
    weight: str | Literal[False] | None = None,
    directed: bool = True,
    encoding: str | None = None,
) -> Graph:
    """Read a CSV or TSV edge list or a DIMACS file, plain or packed with gzip, bzip2 or xz.

    `source`, `target` and `weight` name columns, where the header does not make them plain.
    `weight=False` counts each edge as 1. Edge i is the i-th data row.
    """
    file = Path(path)
    log.info("Reading %s", file)
    text = read_text(file, encoding)
    kind = _FORMATS.get(_suffix(file)) or ("dimacs" if looks_like_dimacs(text) else "edge list")
    if kind == "edge list":
        return read_edge_list(text, str(file), source, target, weight, directed=directed)
    if source or target:
        raise InputError(f"{file} is a DIMACS file, which has no named columns. Leave out source and target.")
    return read_dimacs(text, str(file), weighted=weight is not False, directed=directed)


def _suffix(path: Path) -> str:
    return Path(path.stem if path.suffix.lower() in _PACKED else path.name).suffix.lower()
