"""The plan's years, and the checks that they form one period."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from drill_utils.case.plan.values import Amount, Count, Section

MAX_YEARS = 12
NO_LIMIT = "no limit"
"""The budget of a year that has no keys, since a year must have one to be written."""


def _unless_no_limit(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() == NO_LIMIT:
        return None
    return value


class Year(Section):
    """The most that one year may spend and drill."""

    budget: Annotated[Amount | None, BeforeValidator(_unless_no_limit)] = None
    max_wells: Count | None = None


def is_a_year(name: str) -> bool:
    """Say whether the name of a section is a calendar year."""
    return len(name) == 4 and name.isascii() and name.isdecimal() and name[0] != "0"


def faults_of_years(
    years: Mapping[str, Year], first: int | None, discount_rate: float | None
) -> Iterator[tuple[str, str]]:
    """Yield the key and the message of each fault. `first` is the plan's `year`."""
    misnamed = [name for name in years if not is_a_year(name)]
    for name in misnamed:
        yield f"years.{name}", "is not a calendar year. Write it as [years.2027]."
    if not years or misnamed or first is None:
        return
    if discount_rate is None:
        yield (
            "economics.discount_rate",
            "is missing, and a plan of several years needs it to value a delay. "
            "Add it, such as 0.1 for 10 % a year.",
        )
    last = max(map(int, years))
    if last < first:
        yield (
            "year",
            f"{first} is after the last of the plan's years, {last}. "
            f"Add [years.{first}], or correct the year.",
        )
    elif last - first >= MAX_YEARS:
        yield (
            f"years.{last}",
            f"makes a plan of {last - first + 1} years from {first}, and the limit is "
            f"{MAX_YEARS}. End the plan by {first + MAX_YEARS - 1}.",
        )
    else:
        for year in range(first, last):
            if str(year) not in years:
                yield (
                    f"years.{year}",
                    f"is missing, which leaves a gap in the years {first} to {last}. "
                    "Add it, with budget = 0 if nothing can be drilled then.",
                )
