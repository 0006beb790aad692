"""The kinds of file that a case may hold, by their names."""

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".et")
TEXT_ENDINGS = (".csv", ".tsv", ".txt")
TABLE_ENDINGS = (*WORKBOOK_ENDINGS, *TEXT_ENDINGS)
