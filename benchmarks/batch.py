"""`drill run` and `drill report`, against the release's `drill run` on the same cases."""

import tempfile
from pathlib import Path

from benchmarks.common import ROOT, python_in, release, require, row


def main() -> None:
    if (released := release()) is None:
        return
    for root in (released, ROOT):
        python_in(
            root, "-m", "drill_utils", "solve", "data/2023"
        )  # Compiling is measured apart.

    def seconds(root: Path, command: str, case: Path) -> float:
        with tempfile.TemporaryDirectory() as out:
            return python_in(root, "-m", "drill_utils", command, case, "--out", out)[0]

    row(
        "Case",
        "The release's run",
        "`drill run`",
        "Ratio",
        "`drill report`",
        "Ratio",
        is_header=True,
    )
    before = {
        year: seconds(released, "run", released / "data" / year)
        for year in ("2023", "2024")
    }
    cases = [
        (f"{year}, as released", released / "data" / year, before[year], True)
        for year in before
    ]
    # The release cannot read this one, so it stands against the release's smaller 2024, and has no target.
    cases.append(
        ("2024, with every feature", ROOT / "data/2024", before["2024"], False)
    )
    for title, case, then, has_target in cases:
        run, report = (seconds(ROOT, command, case) for command in ("run", "report"))
        row(
            title,
            f"{then:.0f} s",
            f"{run:.0f} s",
            f"{run / then:.2f}",
            f"{report:.0f} s",
            f"{report / then:.2f}",
        )
        if has_target:
            require(
                f"drill run on {title} takes half the release's time", run <= then / 2
            )
            require(
                f"drill report on {title} takes a fifth of the release's run",
                report <= then / 5,
            )
