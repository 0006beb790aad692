"""run.json: what repeats a run, and tells its files from the analyst's."""

import hashlib
import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from drill_utils.case.case import Case, load_case
from drill_utils.case.reading.sheets import read_bytes
from drill_utils.case.saving import INPUTS, PORTFOLIO, saved_portfolio
from drill_utils.errors import InputError

Record = dict[str, Any]
FORMAT_VERSION = 1
_PACKAGES = (
    "drill-utils",
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "highspy",
    "pymoo",
    "moocore",
    "papermill",
    "matplotlib",
)
_KINDS = {
    "case": str,
    "source": str,
    "origin": str,
    "only": list,
    "outputs": list,
    "inputs": dict,
    "overrides": dict,
    "parameters": dict,
    "versions": dict,
    "written": dict,
    "carried_over": dict,
}
_CORRECTED = (
    "a price, the size of a find and a track record no longer scale the cost of the "
    "well, a record's typical size ignores prospects that will not be drilled, and a "
    "tie goes to the lower chance of a loss"
)
_WHY_FIGURES_DIFFER = {
    "0.1.0": (
        f"The run was made with drill-utils 0.1.0, so its figures may differ: {_CORRECTED}. "
        "That version also recommended the portfolio nearest to an ideal point, where "
        "this one takes the highest score, which weighs EMV against the downside. To "
        "keep the run's efficient frontier, economics.npv_follows_volume is set to false."
    ),
    "0.2.0": (
        f"The run was made with drill-utils 0.2.0, so its figures may differ: {_CORRECTED}."
    ),
}


@dataclass(frozen=True)
class Request:
    """One case to run, and how.

    A repeat reads a copy at `source` of the case that was at `origin`.
    """

    source: Path
    overrides: dict[str, Any] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    only: tuple[str, ...] = ()
    origin: Path | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _hashes(files: Mapping[str, bytes]) -> dict[str, str]:
    return {
        name: hashlib.sha256(content).hexdigest()
        for name, content in sorted(files.items())
    }


def file_hash(path: Path) -> str:
    """Return the SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {
        name: metadata.version(name) for name in _PACKAGES
    }


def record_of(case: Case, request: Request) -> Record:
    """Build the record as it stands before any result is written."""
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
    """Encode the record with a hash of its own text, since it too may be edited."""

    def encoded(digest: str) -> bytes:
        signed = record | {"digest": digest}
        text = json.dumps(signed, indent=2, ensure_ascii=False, default=str)
        return f"{text}\n".encode()

    return encoded(hashlib.sha256(encoded("")).hexdigest())


def _with_defaults(record: Record) -> Record:
    """Fill in the keys that a record need not have."""
    copies = {
        f"{INPUTS}/{record['case']}/{name}": digest
        for name, digest in record["saved_inputs"].items()
    }
    defaults = {
        "origin": record["source"],
        "complete": True,
        "written": copies,
        "carried_over": {},
    }
    return record | {key: defaults[key] for key in defaults if key not in record}


def read_record(path: Path) -> Record:
    """Read a run.json, or raise InputError."""
    try:
        record = json.loads(read_bytes(path))
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path}: has format version {record['format_version']}, from a "
                "later release. Upgrade drill-utils."
            )
        record = _with_defaults(record)
        if all(isinstance(record[key], kind) for key, kind in _KINDS.items()):
            return dict(record)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise InputError(
        f"{path}: is not the record of a run, or is damaged. Give a run.json that "
        "'drill report' or 'drill run' wrote."
    )


def _is_unchanged(
    source: Path, hashes: dict[str, str], overrides: dict[str, Any]
) -> bool:
    """Say whether no table of the case was edited, removed or added."""
    folder = source if source.is_dir() else source.parent
    if not all(
        (folder / name).is_file() and file_hash(folder / name) == digest
        for name, digest in hashes.items()
    ):
        return False
    return source.exists() and set(load_case(source, overrides).files) <= set(hashes)


def _version_notes(versions: Mapping[str, str]) -> tuple[str, ...]:
    now = _versions()
    return tuple(
        f"The run used {package} {then}; this is {now.get(package)}. "
        "Results may differ slightly."
        for package, then in versions.items()
        if now.get(package) != then
    )


def _weight_of(record: Record) -> dict[str, float]:
    """Give the weight that a run used, which need not be today's default."""
    with suppress(KeyError, TypeError):
        return {"appetite.weight": record["plan"]["appetite"]["weight"]}
    return {}


def request_to_repeat(path: Path) -> Request:
    """Work out how to repeat a run, from its copy of the case or else the original."""
    record = read_record(path)
    original = Path(record["source"])
    copy = path.parent / INPUTS / Path(record["case"]).name
    if _is_unchanged(copy, record["saved_inputs"], {}):
        source, overrides = copy, {}
    elif _is_unchanged(original, record["inputs"], record["overrides"]):
        source, overrides = original, record["overrides"] | _weight_of(record)
    else:
        raise InputError(
            f"{path}: its inputs, in '{INPUTS}' beside it and at {original}, are "
            "changed or gone. Restore either."
        )

    versions = dict(record["versions"])
    warnings: tuple[str, ...] = ()
    if versions.get("drill-utils") == "0.1.0":
        overrides = overrides | {"economics.npv_follows_volume": False}
    if versions.get("drill-utils") in _WHY_FIGURES_DIFFER:
        warnings = (_WHY_FIGURES_DIFFER[versions.pop("drill-utils")],)
    return Request(
        source,
        overrides,
        record["parameters"],
        tuple(record["only"]),
        Path(record["origin"]),
        _version_notes(versions),
        warnings,
    )


def request_for(source: Path, options: Request) -> Request:
    """Combine a case or a run.json with what the command line adds to it."""
    if source.suffix.lower() == ".json":
        earlier = request_to_repeat(source)
        return replace(
            earlier,
            overrides=earlier.overrides | options.overrides,
            parameters=earlier.parameters | options.parameters,
            only=options.only or earlier.only,
        )
    request = replace(options, source=source)
    saved = None if "portfolio" in options.parameters else saved_portfolio(source)
    if saved is None:
        return request
    note = (
        f"The programme is the one saved in {source / PORTFOLIO}. Delete that file "
        "to get the recommended one."
    )
    parameters = options.parameters | {"portfolio": saved}
    return replace(request, parameters=parameters, warnings=(note,))
