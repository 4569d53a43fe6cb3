"""Put the words, the data, the scripts and the style into one page.

Names may come from anyone. In the words they are escaped. In the data they travel as JSON, and the scripts
show them only as text. The page's content security policy lets it fetch nothing, and run no script but ours.
"""

import base64
import hashlib
import html
import json
from collections.abc import Iterable
from importlib.resources import files
from string import Template
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

# Joined in this order into one script, and followed by that of the kind of page and by start.js.
_SHARED_SCRIPTS = ("data", "figures", "view", "drawing", "labels", "pointer", "table", "routes", "stored")


class Finding(NamedTuple):
    """A sentence or two, whose subject is set in bold."""

    before: str
    subject: str = ""
    after: str = ""


class Content(NamedTuple):
    """What one kind of result adds to the map."""

    kind: Literal["closures", "loads"]  # the name of its script, and of its part of the HTML
    findings: list[Finding]
    basis: str  # under the findings: what a reader must know before quoting them
    notes: list[str]  # at the end: what is assumed, and how to read the figures
    data: dict[str, Any]


def floats(values: ArrayLike) -> str:
    """A Float32Array's bytes in Base64, which is smaller and quicker to read than a JSON list."""
    return base64.b64encode(np.asarray(values).astype("<f4").tobytes()).decode()


def integers(values: ArrayLike) -> str:
    """The same for an Int32Array."""
    return base64.b64encode(np.asarray(values).astype("<i4").tobytes()).decode()


def filled_page(content: Content, *, title: str, note: str, credit: str | None) -> str:
    script = "\n".join(_read(f"{name}.js") for name in (*_SHARED_SCRIPTS, content.kind, "start"))
    data = json.dumps(content.data, separators=(",", ":"), allow_nan=False)
    return Template(_read("page.html")).substitute(
        title=html.escape(title),
        note=html.escape(note),
        findings="".join(_finding_item(finding) for finding in content.findings),
        basis=html.escape(content.basis),
        notes=_items(content.notes),
        credit=html.escape(credit or ""),
        tables=_read(f"{content.kind}.html"),
        data=data.replace("<", "\\u003c"),  # or a name could end the element that holds the data
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        style=_read("page.css"),
    )


def _finding_item(finding: Finding) -> str:
    before, subject, after = map(html.escape, finding)
    return f"<li>{before}<strong>{subject}</strong>{after}</li>"


def _items(texts: Iterable[str]) -> str:
    return "".join(f"<li>{html.escape(text)}</li>" for text in texts)


def _read(name: str) -> str:
    return files(__package__).joinpath("web", name).read_text("utf-8")
