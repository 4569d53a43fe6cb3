"""Find the table in a file that may be delimited text or a workbook."""

from neo4j_frp.errors import InputError
from neo4j_frp.formats.delimited import find_sheet_in_text
from neo4j_frp.formats.file import File
from neo4j_frp.formats.table_top import TableKind
from neo4j_frp.formats.workbook import find_sheet_in_workbook
from neo4j_frp.graph.tabular.sheet import Sheet


def find_sheet(file: File, kind: TableKind, title: str | None = None) -> Sheet:
    """Return the table under the first row that is a header of this kind. Titles may stand above it.

    If there is none, and the rows do not speak for themselves, the sheet has the file's first row for its
    header, and no rows. The caller can then say what that header lacks. `title` picks one of a workbook's
    sheets.
    """
    if file.is_workbook:
        return find_sheet_in_workbook(file, kind, title)
    if title:
        raise InputError(f"{file.name} is no workbook. Leave out sheet.")
    return find_sheet_in_text(file, kind)
