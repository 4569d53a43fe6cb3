"""Users' names for labels, types and properties: the only text of theirs that enters a query."""

from neo4j_frp.errors import InputError, brief

DRAFT = "FrpDraft"
OUR_LABELS = ("FrpOracle", "FrpTable", "FrpCriticality", DRAFT)


def check_name(name: object, what: str = "name") -> str:
    # Cypher reads the six characters \u0060 as a backtick even between backticks, hence no backslash.
    if not isinstance(name, str) or not 0 < len(name) <= 1000 or set(name) & {"\\", "\0"}:
        raise InputError(
            f"Cannot use {brief(name)} as a {what}. Give 1 to 1000 characters, without backslash or NUL."
        )
    return name


def check_label(label: str) -> str:
    if label in OUR_LABELS:
        raise InputError(f"The label {label} marks the nodes of neo4j_frp itself. Choose another.")
    return check_name(label, "label")


def quote(name: str) -> str:
    return "`" + check_name(name).replace("`", "``") + "`"
