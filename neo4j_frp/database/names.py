"""Users' names for labels, types and properties: the only text of theirs that enters a query."""

import re

from neo4j_frp.errors import InputError, short_repr

DRAFT = "FrpDraft"
OUR_LABELS = ("FrpOracle", "FrpTable", "FrpCriticality", DRAFT)
# Cypher reads the six characters \u0060 as a backtick even between backticks, hence no backslash.
_UNUSABLE = re.compile(r"[\\\0\ud800-\udfff]")


def check_name(name: object, what: str = "name") -> str:
    if not isinstance(name, str) or not 0 < len(name) <= 1000 or _UNUSABLE.search(name):
        raise InputError(
            f"Cannot use {short_repr(name)} as a {what}. "
            "Give 1 to 1000 Unicode characters, without backslash or NUL."
        )
    return name


def check_label(label: str) -> str:
    if label in OUR_LABELS:
        raise InputError(f"The label {label} marks the nodes of neo4j_frp itself. Choose another.")
    return check_name(label, "label")


def quote(name: str) -> str:
    return "`" + check_name(name).replace("`", "``") + "`"
