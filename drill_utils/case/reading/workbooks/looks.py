from drill_utils.case.reading.workbooks.number_formats import shown  # noqa: F401
