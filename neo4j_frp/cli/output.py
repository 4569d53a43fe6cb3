"""Results on stdout: a table for people, JSON or CSV for programs. Users' text stays text in each."""

import csv
import json
import math
import shlex
import shutil
import sys
from datetime import datetime
from typing import Any, Literal, TypeAlias

from neo4j_frp.errors import InputError
from neo4j_frp.operations.printable import Printable, Rows, number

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


def print_result(result: Printable, format: Format, *, heading: str = "") -> None:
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
    print(json.dumps(_without_infinity(value), default=datetime.isoformat, allow_nan=False))


def print_csv(rows: Rows) -> None:
    writer = csv.writer(sys.stdout)
    writer.writerow(rows.columns)
    for record in rows.records:
        writer.writerow([_csv_cell(record[column]) for column in rows.columns])


def print_table(rows: Rows) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in rows.columns:
        numeric = all(isinstance(record[column], int | float | None) for record in rows.records)
        table.add_column(column, justify="right" if numeric else "left", overflow="fold")
    for record in rows.records:
        table.add_row(*(Text(_table_cell(record[column])) for column in rows.columns))
    Console(width=None if sys.stdout.isatty() else _WIDTH_OF_A_PIPE).print(table)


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
