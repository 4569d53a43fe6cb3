"""Read the manual's examples, and run them as a reader would.

An example is a fenced block of `python`, `sh` or `cypher`. What it prints may follow in a block of `output`,
and the result of a query may follow at once as a table. Both are compared with what really happens.
"""

import io
import json
import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

from neo4j_frp import cli

ROOT = Path(__file__).parents[1]

FENCED_BLOCK = re.compile(r"```(?P<language>\w+)\n(?P<text>.*?)```\n\n?(?P<table>(?:\|[^\n]*\n)*)", re.DOTALL)
ELEMENT_ID = re.compile(r"\d+:[0-9a-f-]{36}:\d+")

# These set up the reader's machine, and the tests have their own setup.
SETUP_PROGRAMS = ("make", "pip", "source", "docker")
# These start or install servers. Their own tests run them, so here only their flags are checked.
SERVER_COMMANDS = (["sandbox"], ["serve"], ["plugin", "install"])


class Example(NamedTuple):
    language: str
    code: str
    shown: str | None  # the output or the table that the manual shows for it


def blocks(page, language):
    text = (ROOT / page).read_text()
    found = re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)
    assert found
    return found


def pages():
    """The path of every page, from the root of the repository."""
    return ["README.md", *sorted(file.relative_to(ROOT).as_posix() for file in ROOT.glob("docs/**/*.md"))]


def examples(page):
    found = []
    for block in FENCED_BLOCK.finditer((ROOT / page).read_text()):
        if block["language"] in ("python", "sh"):
            found.append(Example(block["language"], block["text"], shown=None))
        elif block["language"] == "cypher":
            found.append(Example("cypher", block["text"], shown=_result_table(block["table"])))
        elif block["language"] == "output":
            assert found[-1].shown is None, f"{page} shows two results for one example"
            found[-1] = found[-1]._replace(shown=block["text"])
    return found


def _result_table(table):
    """A table right after a query is its result, unless it is the reference's table of calls."""
    if not table or table.startswith("| Call |"):
        return None
    return table


class Reader:
    """Runs examples one after another. Python's variables carry over from each to the next."""

    def __init__(self, driver=None, http=None):
        self._driver = driver
        self._http = http
        self._variables = {}

    def follow(self, page):
        for example in examples(page):
            self.run(example)

    def run(self, example):
        runners = {"python": self._run_python, "sh": self._run_shell, "cypher": self._run_cypher}
        printed = runners[example.language](example.code)
        if example.shown is not None:
            message = f"This example:\n{example.code}\ngives:\n{printed}"
            assert _comparable(printed) == _comparable(example.shown), message

    def _run_python(self, code):
        with redirect_stdout(io.StringIO()) as printed:
            exec(code, self._variables)
        return printed.getvalue()

    def _run_shell(self, code):
        printed = ""
        for line in code.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True)
            if program in ("frp", ".venv/bin/frp"):
                printed += self._run_frp(arguments)
            elif program == "curl":
                printed += self._send_as_curl_would(arguments)
            else:
                assert program in SETUP_PROGRAMS, f"No test runs this line: {line}"
        return printed

    def _run_frp(self, arguments):
        if any(arguments[: len(command)] == command for command in SERVER_COMMANDS):
            arguments = [*arguments, "--help"]
        with redirect_stdout(io.StringIO()) as printed:
            status = cli.run(arguments)
        assert not status, arguments
        return printed.getvalue()

    def _send_as_curl_would(self, arguments):
        header_flag, header, url, body_flag, body = arguments
        assert (header_flag, header, body_flag) == ("-H", "Authorization: Bearer $TOKEN", "--json")
        assert url.startswith("$SERVICE/")
        response = self._http.post(url.removeprefix("$SERVICE"), json=json.loads(body))
        return response.raise_for_status().text

    def _run_cypher(self, query):
        """Return the result as a Markdown table."""
        records, _, columns = self._driver.execute_query(query, database_="neo4j")
        assert records or "RETURN" not in query, f"This query finds nothing:\n{query}"
        lines = ["| " + " | ".join(columns) + " |", "|" + "---|" * len(columns)]
        for record in records:
            cells = [json.dumps(value, default=str) for value in record.data().values()]
            lines.append("| " + " | ".join(cells) + " |")
        return "\n".join(lines)


def _comparable(text):
    """The words of each line. Element ids differ in every database, and so a table's width may too."""
    text = ELEMENT_ID.sub("ID", text)
    text = re.sub("─+", "─", text)
    return [line.split() for line in text.strip().splitlines()]
