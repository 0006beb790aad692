"""Write the .xls and .ods workbooks again. This needs LibreOffice."""

import subprocess
import tempfile
from pathlib import Path

from tests.case.books import FOLDER, layouts, looks, superseded

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        paths = []
        for make in (layouts, looks, superseded):
            paths.append(Path(folder, f"{make.__name__}.xlsx"))
            make().save(paths[-1])
        profile = f"-env:UserInstallation={Path(folder, 'profile').as_uri()}"
        for ending in ("xls", "ods"):
            options = ("--headless", "--convert-to", ending, "--outdir", FOLDER)
            subprocess.run(["soffice", profile, *options, *paths], check=True)
