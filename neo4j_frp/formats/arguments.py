"""Check the arguments that several readers take."""

from neo4j_frp.errors import InputError, short_repr


def check_names(*, may_be_false: bool = False, **names: object) -> None:
    """Each keyword is an argument that names a column or a sheet, or is `None`."""
    for argument, value in names.items():
        if not (value is None or isinstance(value, str) or (may_be_false and value is False)):
            raise InputError(f"Cannot use {argument}={short_repr(value)}. Give a name, as text.")


def check_decimal_mark(decimal: object) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"Cannot use decimal={short_repr(decimal)}. Give '.' or ','.")
