"""What a sandbox remembers between runs, and how a client reaches it."""

import secrets
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from neo4j_frp.errors import FrpError

USERNAME = "neo4j"
OWNER_ONLY = 0o600  # the mode of the files that hold the password or the token


class Access(BaseModel):
    """How to reach a running sandbox. `Sandbox.start` returns it. Its `repr` leaves out the secrets.

    Attributes:
        uri: The Bolt address, for `connect` or for a Neo4j driver.
        username: The user to log in as.
        password: That user's password, which was drawn at random on the first start.
        browser: The address of Neo4j Browser.
        service: The address of the HTTP service, or `None` if the sandbox runs without the plugin.
        token: The bearer token for the service, or `None` without the plugin.
    """

    uri: str
    username: str
    password: str = Field(repr=False)
    browser: str
    service: str | None = None
    token: str | None = Field(default=None, repr=False)


class State(BaseModel):
    """The content of `sandbox.json`. A port is 0 until one has been chosen."""

    version: str
    password: str = Field(default_factory=lambda: secrets.token_hex(12), repr=False)
    bolt_port: int = 0
    http_port: int = 0
    pid: int | None = None  # of the server that was started last, which may have ended
    plugin: bool = False  # whether it has the plugin, and so the service
    token: str = Field(default_factory=lambda: secrets.token_hex(16), repr=False)
    service_port: int = 0
    service_pid: int | None = None

    @classmethod
    def load(cls, file: Path) -> "State | None":
        """Read the file. Return `None` if there is none."""
        try:
            return cls.model_validate_json(file.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return None
        except ValidationError:  # not chained: its text would show the password
            raise FrpError(f"{file} is damaged. Restore it, or choose another folder.") from None

    def save(self, file: Path) -> None:
        """Replace the file whole, with one that only its owner may read."""
        draft = file.with_suffix(".new")
        draft.touch(mode=OWNER_ONLY)
        draft.write_text(self.model_dump_json(indent=2))
        draft.replace(file)

    @property
    def service_url(self) -> str:
        return f"http://127.0.0.1:{self.service_port}"

    @property
    def access(self) -> Access:
        return Access(
            uri=f"bolt://127.0.0.1:{self.bolt_port}",
            username=USERNAME,
            password=self.password,
            browser=f"http://127.0.0.1:{self.http_port}/browser/",
            service=self.service_url if self.plugin else None,
            token=self.token if self.plugin else None,
        )
