"""The list of commands in `--help`: under headings, and with no description cut short."""

from typing import Any

from typer.core import TyperGroup


class CommandsUnderHeadings(TyperGroup):
    """A command's heading is its `rich_help_panel`, which Typer reads only when Rich draws the help."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for name, command in self.commands.items():
            heading = getattr(command, "rich_help_panel", None)
            if not isinstance(heading, str):
                heading = "Commands"
            first_paragraph = (command.help or "").partition("\n\n")[0]
            sections.setdefault(heading, []).append((name, " ".join(first_paragraph.split())))

        name_width = max(len(name) for name in self.commands)
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(name_width), summary) for name, summary in rows])
