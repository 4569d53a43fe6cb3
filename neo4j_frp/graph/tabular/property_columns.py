"""Keep a sheet's other columns as properties, each under a name of its own."""

from collections.abc import Collection

from neo4j_frp.errors import choices, short_repr
from neo4j_frp.graph.properties import LABELS, NAME, TYPE, Property, unused_name
from neo4j_frp.graph.tabular.headers import admin_role, admin_type, bare_name
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.graph.tabular.typed_values import TEXT

_NAME_AND_TYPE_OF_ROLE = {"label": (LABELS, f"{TEXT}[]"), "type": (TYPE, TEXT)}
_PLAIN_TYPES = ("int", "long", "float", "double", "boolean", TEXT)


def properties_in(sheet: Sheet, *, leave_out: Collection[int]) -> dict[str, Property]:
    """All columns but those to `leave_out`, and those that `neo4j-admin` is told to ignore."""
    is_for_admin = _has_admin_header(sheet)
    # To `neo4j-admin` a column without a type is text. But a file that declares none may not count on that.
    declares_types = is_for_admin and any(map(admin_type, sheet.header))
    properties: dict[str, Property] = {}
    for column, heading in enumerate(sheet.header):
        role = admin_role(heading) if is_for_admin else None
        name = bare_name(heading) if is_for_admin else heading
        declared = admin_type(heading) if is_for_admin else sheet.types.get(column)
        if column in leave_out or (role == "id" and not name):
            continue
        if role == "ignore":
            choices.warning("The column %s in %s is not kept, as it asks.", sheet.label(column), sheet.name)
            continue
        if role in _NAME_AND_TYPE_OF_ROLE:
            name, declared = _NAME_AND_TYPE_OF_ROLE[role]
        elif declared is None and (name == NAME or (declares_types and role is None)):
            declared = TEXT
        if not name:
            name = "index" if column == 0 else f"column {column + 1}"  # pandas leaves its index unnamed

        free_name = unused_name(name, properties)
        if free_name != name:
            choices.warning(
                "A second column %s in %s is kept as %s.", short_repr(name), sheet.name, short_repr(free_name)
            )
        properties[free_name] = sheet.as_property(column, declared)
    return properties


def _has_admin_header(sheet: Sheet) -> bool:
    """Other names have colons too, such as OpenStreetMap's `building:type` and `source:date`."""
    if sheet.types or any(cells.typed is not None for cells in sheet.columns):
        return False
    has_role = any(admin_role(cell) in ("id", "start_id") for cell in sheet.header)
    return has_role or any(admin_type(cell) in _PLAIN_TYPES for cell in sheet.header)
