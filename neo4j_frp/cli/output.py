"""Results on stdout: a table for people, JSON or CSV for programs. Users' text stays text in each."""

import csv
import json
import math
import shlex
import shutil
import sys
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, TypeAlias

from neo4j_frp.errors import InputError

Format: TypeAlias = Literal["text", "json", "csv"]


def chosen_format(as_json: bool, as_csv: bool) -> Format:
    if as_json and as_csv:
        raise InputError("Choose either --json or --csv.")
    return "json" if as_json else "csv" if as_csv else "text"


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def command(*words: object) -> str:
    """A command that the user can paste, naming this program as their shell can find it."""
    program = "frp" if shutil.which("frp") else shlex.join([sys.argv[0]])
    if program.rstrip("'").endswith(".py"):
        program = shlex.join([sys.executable, "-m", "neo4j_frp"])
    return f"{program} {shlex.join(map(str, words))}"


def number(value: float) -> str:
    return f"{value:.0f}" if value == int(value) and abs(value) <= 2**53 else f"{value:.10g}"


def print_records(format: Format, columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    if format == "json":
        print_json(rows)
    elif format == "csv":
        print_csv(columns, rows)
    elif rows:
        print_table(columns, rows)


def print_json(value: Any) -> None:
    print(json.dumps(_finite(value), default=datetime.isoformat, allow_nan=False))


def _finite(item: Any) -> Any:
    if isinstance(item, dict):
        return {name: _finite(each) for name, each in item.items()}
    if isinstance(item, list):
        return list(map(_finite, item))
    return None if item == math.inf else item  # JSON has no infinity


def print_csv(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    def cell(value: Any) -> Any:
        if isinstance(value, bool | list):
            return json.dumps(_finite(value))
        if isinstance(value, str) and sys.stdout.isatty():
            value = printable(value)
        if isinstance(value, str) and (value.lstrip()[:1] in tuple("=+-@") or value[:1] in ("\t", "\r")):
            return f"'{value}"  # a spreadsheet would run it as a formula
        return None if value == math.inf else value

    writer = csv.writer(sys.stdout)
    writer.writerow(columns)
    writer.writerows([cell(row[column]) for column in columns] for row in rows)


def print_table(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return "cut off" if value == math.inf else number(value)
        if isinstance(value, datetime):
            return value.astimezone().strftime("%Y-%m-%d %H:%M:%S %Z")
        return "" if value is None else printable(str(value))

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        numeric = all(isinstance(row[column], int | float | None) for row in rows)
        table.add_column(column, justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(cell(row[column])) for column in columns))
    Console(width=None if sys.stdout.isatty() else 10_000).print(table)
