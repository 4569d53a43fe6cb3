"""Find the table in a file that may be delimited text or a workbook."""

from neo4j_frp.formats.delimited import find_sheet_in_text
from neo4j_frp.formats.file import File
from neo4j_frp.formats.sheet import IsHeader, Sheet
from neo4j_frp.formats.workbook import find_sheet_in_workbook


def find_sheet(file: File, is_header: IsHeader, title: str | None = None) -> Sheet:
    """Return the table under the first row that `is_header` accepts. Titles and notes may stand above it.

    If no row is accepted, the sheet has the file's first row for its header, and no rows. The caller can
    then say what that header lacks. `title` picks one of a workbook's sheets.
    """
    if file.is_workbook:
        return find_sheet_in_workbook(file, is_header, title)
    return find_sheet_in_text(file, is_header)
