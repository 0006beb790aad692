"""run.json: what is needed to repeat a run, and to tell its files from the analyst's."""

import hashlib
import json
import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from drill_utils.case.case import Case, load_case
from drill_utils.case.reading.sheets import read_bytes
from drill_utils.case.saving import INPUTS
from drill_utils.errors import InputError

Record = dict[str, Any]
FORMAT_VERSION = 1
_PACKAGES = (
    *("drill-utils", "numpy", "scipy", "pandas", "numba"),
    *("highspy", "pymoo", "moocore", "papermill", "matplotlib"),
)


@dataclass(frozen=True)
class Request:
    """One case to run, and how. A repeat reads a copy at `source` of the case that was at `origin`."""

    source: Path
    overrides: dict[str, Any] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    only: tuple[str, ...] = ()
    origin: Path | None = None
    notes: tuple[str, ...] = ()


def _hashes(files: Mapping[str, bytes]) -> dict[str, str]:
    return {
        name: hashlib.sha256(content).hexdigest()
        for name, content in sorted(files.items())
    }


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {
        name: metadata.version(name) for name in _PACKAGES
    }


def record_of(case: Case, request: Request) -> Record:
    """As it stands before any notebook has run."""
    return {
        "format_version": FORMAT_VERSION,
        "case": case.name,
        "source": str(case.path),
        "inputs": _hashes(case.files),
        "saved_inputs": _hashes(case.saved_files),
        "overrides": request.overrides,
        "plan": case.plan.model_dump(mode="json", exclude_none=True),
        "seed": case.plan.seed,
        "parameters": request.parameters,
        "only": request.only,
        "notebooks": {},
        "outputs": [],
        "versions": _versions(),
        "origin": str(request.origin or case.path),
        "complete": False,
        "written": {},
        "carried_over": {},
    }


def record_bytes(record: Record) -> bytes:
    """With a hash of its own text, since the record too may be edited."""

    def text(digest: str) -> bytes:
        return (
            json.dumps(
                record | {"digest": digest}, indent=2, ensure_ascii=False, default=str
            ).encode()
            + b"\n"
        )

    return text(hashlib.sha256(text("")).hexdigest())


def read_record(path: Path) -> Record:
    """The keys that the first release did not write are filled in."""
    try:
        record = json.loads(read_bytes(path))
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path}: has format version {record['format_version']}, from a later release. Upgrade drill-utils."
            )
        copies = {
            f"{INPUTS}/{record['case']}/{name}": digest
            for name, digest in record["saved_inputs"].items()
        }
        added = {
            "origin": record["source"],
            "complete": True,
            "written": copies,
            "carried_over": {},
        }
        record |= {key: value for key, value in added.items() if key not in record}
        kinds = {
            "case": str,
            "source": str,
            "origin": str,
            "only": list,
            "outputs": list,
        }
        kinds |= dict.fromkeys(
            (
                "inputs",
                "overrides",
                "parameters",
                "versions",
                "written",
                "carried_over",
            ),
            dict,
        )
        if all(isinstance(record[key], kind) for key, kind in kinds.items()):
            return dict(record)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise InputError(
        f"{path}: is not the record of a run, or is damaged. Give a run.json that 'drill run' wrote."
    )


def _is_unchanged(
    source: Path, hashes: dict[str, str], overrides: dict[str, Any]
) -> bool:
    """A table that was added changes a case as much as one that was edited."""
    folder = source if source.is_dir() else source.parent
    if not all(
        (folder / name).is_file() and file_hash(folder / name) == digest
        for name, digest in hashes.items()
    ):
        return False
    return source.exists() and set(load_case(source, overrides).files) <= set(hashes)


def request_to_repeat(path: Path) -> Request:
    """From the copy of the inputs beside the record; or, where it is gone, from the case itself if unchanged."""
    record = read_record(path)
    original, copy = (
        Path(record["source"]),
        path.parent / INPUTS / Path(record["case"]).name,
    )
    notes = tuple(
        f"The run used {package} {then}; this is {_versions().get(package)}. Results may differ slightly."
        for package, then in record["versions"].items()
        if _versions().get(package) != then
    )
    for source, hashes in (
        (copy, record["saved_inputs"]),
        (original, record["inputs"]),
    ):
        overrides = record["overrides"] if source is original else {}
        if _is_unchanged(source, hashes, overrides):
            return Request(
                source,
                overrides,
                record["parameters"],
                tuple(record["only"]),
                Path(record["origin"]),
                notes,
            )
    raise InputError(
        f"{path}: its inputs, in '{INPUTS}' beside it and at {original}, are changed or gone. Restore either."
    )
