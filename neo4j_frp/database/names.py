"""Checks on users' names for labels, types and properties: the only text of theirs that enters a query."""

import re

from neo4j_frp.errors import InputError, short_repr

DRAFT_LABEL = "FrpDraft"
OUR_LABELS = (
    "FrpOracle",
    "FrpTable",
    "FrpCriticality",
    "FrpCoverage",
    "FrpLoads",
    "FrpRouteSet",
    "FrpRoute",
    "FrpRouteDetail",
    DRAFT_LABEL,
)

_LONGEST_NAME = 1000
# Cypher reads the six characters \u0060 as a backtick even between backticks, hence no backslash.
_UNUSABLE_CHARACTER = re.compile(r"[\\\0\ud800-\udfff]")


def check_name(name: object, what: str = "name") -> str:
    """Return the name if it can be quoted safely. `what` says in the error what it was meant to be."""
    if not isinstance(name, str) or not 0 < len(name) <= _LONGEST_NAME or _UNUSABLE_CHARACTER.search(name):
        raise InputError(
            f"Cannot use {short_repr(name)} as a {what}. "
            f"Give 1 to {_LONGEST_NAME} Unicode characters, without backslash or NUL."
        )
    return name


def check_label(label: str) -> str:
    if label in OUR_LABELS:
        raise InputError(f"The label {label} marks the nodes of neo4j_frp itself. Choose another.")
    return check_name(label, "label")
