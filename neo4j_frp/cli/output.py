"""Results on stdout: a table for people, JSON or CSV for programs. Users' text stays text in each."""

import csv
import json
import math
import shlex
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any, Literal, TypeAlias

from neo4j_frp.errors import InputError
from neo4j_frp.operations.printable import Figure, LongPrintable, LongRows, Printable, Rows, number

Format: TypeAlias = Literal["text", "json", "csv"]

_WIDTH_OF_A_PIPE = 10_000  # so that no cell is folded


def chosen_format(*, as_json: bool, as_csv: bool) -> Format:
    if as_json and as_csv:
        raise InputError("Choose either --json or --csv.")
    if as_json:
        return "json"
    if as_csv:
        return "csv"
    return "text"


def print_result(result: Printable | LongPrintable, format: Format, *, heading: str = "") -> None:
    """Any heading is for people only."""
    if format == "json":
        print_json(result.as_json())
    elif format == "csv":
        print_csv(result.as_rows())
    else:
        if heading:
            say(heading)
        for part in result.as_text():
            if isinstance(part, str):
                say(part)
            elif part.records:
                print_table(part)


def escape_controls(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def say(text: str = "") -> None:
    print(escape_controls(text), flush=True)


def command(*words: object) -> str:
    """A command that the user can paste, naming this program as their shell can find it."""
    if shutil.which("frp"):
        program = ["frp"]
    elif sys.argv[0].endswith(".py"):
        program = [sys.executable, "-m", "neo4j_frp"]
    else:
        program = [sys.argv[0]]
    return shlex.join([*program, *map(str, words)])


def print_json(value: Any) -> None:
    sys.stdout.writelines(_json_pieces(value))
    print()


def print_csv(rows: Rows | LongRows) -> None:
    writer = csv.writer(sys.stdout)
    writer.writerow(rows.columns)
    if isinstance(rows, LongRows):
        for block in rows.blocks:
            writer.writerows(zip(*map(_csv_column, block), strict=True))
    else:
        for record in rows.records:
            writer.writerow([_csv_cell(record[column]) for column in rows.columns])


def print_table(rows: Rows) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in rows.columns:
        numeric = all(isinstance(record[column], int | float | Figure | None) for record in rows.records)
        table.add_column(
            Text(escape_controls(column)), justify="right" if numeric else "left", overflow="fold"
        )
    for record in rows.records:
        table.add_row(*(Text(_table_cell(record[column])) for column in rows.columns))
    Console(width=None if sys.stdout.isatty() else _WIDTH_OF_A_PIPE).print(table)


def _json_pieces(value: Any) -> Iterator[str]:
    """The text of a value. Long parts of it are never in memory as a whole."""
    if isinstance(value, LongRows):
        yield from _json_list(_json_records(value.columns, block) for block in value.blocks)
    elif isinstance(value, Iterator):
        yield from _json_list(_json_text(_with_nulls(item)) for item in value)
    elif isinstance(value, dict) and any(isinstance(each, Iterator) for each in value.values()):
        for position, (name, each) in enumerate(value.items()):
            yield f"{', ' if position else '{'}{_json_text(name)}: "
            yield from _json_pieces(each)
        yield "}"
    else:
        yield _json_text(_without_infinity(value))


def _json_list(pieces: Iterable[str]) -> Iterator[str]:
    yield "["
    for position, piece in enumerate(filter(None, pieces)):
        yield f", {piece}" if position else piece
    yield "]"


def _json_records(columns: Sequence[str], block: Sequence[list[Any]]) -> str:
    """Without the brackets round them."""
    rows = zip(*map(_with_nulls, block), strict=True)
    return _json_text([dict(zip(columns, row, strict=True)) for row in rows])[1:-1]


def _json_text(value: Any) -> str:
    return json.dumps(value, default=datetime.isoformat, allow_nan=False)


def _with_nulls(values: list[Any]) -> list[Any]:
    """A quicker `_without_infinity`, for a flat list."""
    if math.inf not in values:
        return values
    return [None if value == math.inf else value for value in values]


def _csv_column(values: list[Any]) -> Iterable[Any]:
    if values and isinstance(values[0], float):
        return _with_nulls(values)
    cells = {value: _csv_cell(value) for value in set(values)}
    return map(cells.__getitem__, values)


def _without_infinity(value: Any) -> Any:
    """JSON has none, so it becomes null."""
    if isinstance(value, dict):
        return {name: _without_infinity(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(_without_infinity, value))
    return None if value == math.inf else value


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool | list):
        return json.dumps(_without_infinity(value))
    if not isinstance(value, str):
        return _without_infinity(value)
    if sys.stdout.isatty():
        value = escape_controls(value)
    if value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return value


def _table_cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return "cut off" if value == math.inf else number(value)
    if isinstance(value, datetime):
        return value.astimezone().strftime("%Y-%m-%d %H:%M:%S %Z")
    return escape_controls(str(value))
