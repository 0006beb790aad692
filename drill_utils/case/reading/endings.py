"""The kinds of file that a case may hold, by their names."""

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".et")
TEXT_ENDINGS = (".csv", ".tsv", ".txt")
TABLE_ENDINGS = (*WORKBOOK_ENDINGS, *TEXT_ENDINGS)
_LEFT_BY_SYSTEMS = (".ds_store", "thumbs.db", "desktop.ini")


def is_litter(name: str) -> bool:
    """Say whether Finder, Explorer or an open spreadsheet left a file of this name."""
    return name.lower() in _LEFT_BY_SYSTEMS or name.startswith(("._", "~$", ".~lock."))
