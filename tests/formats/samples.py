"""One small file of each format, and the ways in which people save a table."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import openpyxl

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

CLEAN = "source,target,weight\nKöln,Bonn,2.5\nBonn,Trier,14\n"
EDGES = [("Köln", "Bonn", 2.5), ("Bonn", "Trier", 14)]
DIMACS = "c a comment\np sp 4 2\na 1 2 803\na 2 3 -5\n"
PACE = "c a comment\np tw 4 2\n1 2\n3 2\n"
TNTP = """<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 3
<END OF METADATA>

~\tInit node\tTerm node\tCapacity\tLength\tFree Flow Time\tB\tToll paid\t;
\t1\t2\t90\t5\t1.5\t0.15\t7\t;
\t2\t3\t90\t5\t0\t0.15\t8\t;
\t1\t3\t90\t5\t9\t0.15\t9;
"""
REPETITA = """NODES 3
label x y
Ulm 10.0 48.4
Bonn 7.1 50.7
Kiel 10.1 54.3

EDGES 2
label src dest weight bw delay
north 1 0 250 1000 4
south 0 1 200 1000 1
"""
GML = """Creator "a [ writer"
graph [ # a comment
  node [ id 7 label "K&#246;ln" graphics [ x 1.5 y -2 ] ]
  node [ id 3 ] node [ id 9 ]
  edge [ source 7 target 3 id 0 weight 2.5 ]
  edge [ source 3 target 7 id 1 weight 1e1 ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="edge" attr.name="length" attr.type="string"><default>4</default></key>
<key id="d1" for="node" attr.name="name" attr.type="string"/>
<graph edgedefault="directed">
<node id="007"><data key="d1">Köln &amp; Bonn</data></node><node id="7"/>
<edge source="7" target="007" id="0"><data key="d0">2.5</data></edge>
<edge source="007" target="7" id="0"/>
<edge source="7" target="007" id="0"/>
</graph></graphml>
"""
OSM = """<?xml version="1.0" encoding="UTF-8"?>
<osm version="0.6">
<way id="1"><nd ref="1"/><nd ref="-2"/><nd ref="99"/><tag k="highway" v="primary"/></way>
<way id="2"><nd ref="1"/><nd ref="3"/><tag k="waterway" v="river"/></way>
<node id="1" lat="0" lon="0"/><node id="-2" lat="1" lon="0"/><node id="3" lat="0" lon="1"/>
</osm>
"""
TEXTS = {
    "x.csv": CLEAN,
    "x.gr": DIMACS,
    "x.pace.gr": PACE,
    "x.tntp": TNTP,
    "x.graph": REPETITA,
    "x.gml": GML,
    "x.graphml": GRAPHML,
    "x.osm": OSM,
}


def workbook(**sheets):
    """The bytes of an xlsx file, from each sheet's rows. A cell is a value, or (value, number format)."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row, cells in enumerate(rows, start=1):
            for column, cell in enumerate(cells, start=1):
                if isinstance(cell, tuple):
                    value, number_format = cell
                    sheet.cell(row, column, value).number_format = number_format
                else:
                    sheet.cell(row, column, cell)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def zipped(data):
    """As a Mac zips one file in a folder."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/file", data)
        archive.writestr("__MACOSX/._file", "")
    return file.getvalue()


def _as_workbook(text):
    """With a title above the table, and an empty column to its left."""
    rows = [[None, *line.split(",")] for line in text.splitlines()]
    return workbook(data=[["A title"], [], *rows])


def _with_header_in_capitals(text):
    header, _, rows = text.partition("\n")
    return f"{header.upper()}\n{rows}".encode()


def _encoded_in(encoding):
    return lambda text: text.encode(encoding)


def _packed_with(pack):
    return lambda text: pack(text.encode())


def _replacing(old, new):
    return lambda text: text.replace(old, new).encode()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": zstd.compress,
    "zip": zipped,
}
# Ways to save any text, each as a function from the text to the bytes of its file.
SAVINGS = {
    "clean": str.encode,
    **{encoding: _encoded_in(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-32")},
    **{name: _packed_with(pack) for name, pack in PACKERS.items()},
    **{repr(line_end): _replacing("\n", line_end) for line_end in ("\r\n", "\r", " \n\n")},
    "no last line end": lambda text: text.strip().encode(),
}
# Those, and the further ways to save a table that is given as CSV.
SPELLINGS = {
    **SAVINGS,
    **{repr(separator): _replacing(",", separator) for separator in ("\t", "|", ", ", ";", " ")},
    "empty cells": _replacing("\n", ",,\n,,\n"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "capitals": _with_header_in_capitals,
    "title": lambda text: f"Roads from Bonn to Trier, as of May\n\n{text}".encode(),
    "sep line": lambda text: f"sep=;\n{text.replace(',', ';')}".encode(),
    "xlsx": _as_workbook,
    "packed xlsx": lambda text: zipped(_as_workbook(text)),
}
