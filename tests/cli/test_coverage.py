"""`frp coverage`, and `frp criticality` and `report` under failures."""

import json

import pytest

from neo4j_frp.cli import run
from tests.cli.railway import KINGS_CROSS
from tests.report.test_report import data_in


def refusal(capsys, *arguments):
    assert run([str(argument) for argument in arguments])
    return capsys.readouterr().err


def check_answers(frp_with_notes, railway, tmp_path):
    asked = [*railway, "--facility", "Acton", "--max-cost", 4]
    text, _ = frp_with_notes("coverage", *asked, "--top", 1, "--hit", 3)
    assert "Covered now: 5. Not covered even now: 4." in text
    assert "Zürich Hbf; Newport (6); King's Cross St. Pancras (+1)" in text.replace(", ", "; ")

    def first_row(*arguments):
        out, _ = frp_with_notes(*arguments, "--json")
        return json.loads(out)["rows"][0]

    blue_shut = ["--fail-group", 13, "--group-property", "line"]
    row = first_row("coverage", *asked, *blue_shut, "--fail", "nodes")
    assert (row["failedNames"], row["lostDemand"]) == (["Acton"], 4)
    assert first_row("coverage", *asked, "--both-directions")["lostDemand"] == 4
    assert first_row("coverage", *asked, "--group-property", "line")["group"] == "11"
    row = first_row("criticality", *railway, "--fail-node", KINGS_CROSS)
    assert (row["links"], row["lostDemand"]) == ([[4, 5]], 4 * 3)

    file = tmp_path / "page.html"
    frp_with_notes("report", *asked, "--fail-node", "Eden", "-o", file)
    assert data_in(file)["coverage"] is not None
    assert "Already failed: the node Eden. These are the figures of a scenario" in file.read_text("utf-8")


def test_on_files(frp_with_notes, railway_files, tmp_path):
    check_answers(frp_with_notes, railway_files, tmp_path)


def test_on_an_oracle(frp_with_notes, railway_oracle, tmp_path):
    check_answers(frp_with_notes, railway_oracle, tmp_path)


def test_only_the_real_networks_figures_are_stored(frp_with_notes, railway_oracle, cypher, capsys):
    coverage = ["coverage", *railway_oracle, "--facility-where", "country=France", "--write"]
    for command in (coverage, ["criticality", *railway_oracle, "--write"]):
        assert "cannot be stored" in refusal(capsys, *command, "--fail-node", "Eden")
    assert "Leave out groups" in refusal(capsys, *coverage, "--both-directions")
    assert cypher("MATCH (n:FrpCoverage|FrpCriticality) RETURN n") == []
    assert "Stored in the database" in frp_with_notes(*coverage)[0]
    assert cypher("MATCH ()-[r]->() RETURN max(r.frpCoverageLost)") == [[4]]


@pytest.mark.parametrize(
    ("command", "flags", "message"),
    [
        ("coverage", [], "Name at least one facility"),
        ("coverage", ["--facility", 1, "--write"], "--write is for an oracle"),
        ("coverage", ["--facility", 1, "--population", "country"], "has the population 'England'"),
        ("report", ["--max-cost", 0], "--max-cost is for coverage"),
        ("report", ["--facility", 1, "--sample", 3], "--sample is for criticality"),
        ("report", ["--group-property", "line"], "only for --fail-group"),
    ],
)
def test_refusals(railway_files, capsys, command, flags, message):
    assert message in refusal(capsys, command, *railway_files, *flags)
