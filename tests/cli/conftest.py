import pytest

from neo4j_frp.cli import run


@pytest.fixture
def frp_command(capsys):
    """Run a command that must succeed and return its output; or, with `fails`, return its error line."""

    def call(*arguments, fails=False):
        status = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert bool(status) == fails, err
        if fails:
            assert (out, err.count("Error: ")) == ("", 1)
        return err.splitlines()[-1] if fails else out

    return call
