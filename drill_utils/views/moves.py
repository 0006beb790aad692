"""Options in words, and how one portfolio differs from another."""

from collections.abc import Iterable

import numpy as np

from drill_utils.case.interests import WHOLE, Interest
from drill_utils.portfolio.model import Model
from drill_utils.words import listing


def at_share(interest: Interest) -> str:
    """Write what follows a project's name. In brackets it would read as a chance."""
    return "" if interest == WHOLE else f" at {interest}"


def spoken(model: Model, place: int, *, with_year: bool = True) -> str:
    """Write an option as in a sentence: "Birch at 50% in 2028 if Alder succeeds"."""
    option, names = model.options[place], model.options.timetable.names
    words = f"{names[option.project]}{at_share(option.interest)}"
    if option.year is not None and with_year:
        words += f" in {option.year}"
    if option.after:
        words += f" if {names[option.after[-1]]} succeeds"
    return words


def wells_in_words(model: Model, chosen: np.ndarray, most: int = 10_000) -> str:
    """Write "drills A, B", and then name apart the wells that are drilled already."""
    is_drilled = model.projects["drilled"].to_numpy()
    places = np.flatnonzero(chosen & ~is_drilled).tolist()
    to_drill = [spoken(model, place) for place in places]
    words = f"drills {listing(to_drill, most) if to_drill else 'nothing'}."
    if (chosen & is_drilled).any():
        drilled = model.projects["project"][chosen & is_drilled]
        words += f" Already drilled: {listing(drilled, most)}."
    return words


def moves(
    model: Model, leaves: Iterable[str], joins: Iterable[str]
) -> dict[str, list[str]]:
    """Sort the labels that leave and join into what is dropped, added or moved.

    A project that both leaves and joins has only changed its share or its timing. A
    label may be of another model, and is then taken as it stands.
    """
    places = {label: place for place, label in enumerate(model.names)}

    def held_as(label: str) -> tuple[str, Interest]:
        if label not in places:
            return label, WHOLE
        option = model.options[places[label]]
        return model.options.timetable.names[option.project], option.interest

    old_shares = dict(map(held_as, leaves))
    added, reshared, rescheduled = [], [], []
    for label in joins:
        project, interest = held_as(label)
        if project not in old_shares:
            added.append(spoken(model, places[label]) if label in places else label)
        elif old_shares.pop(project) != interest:
            reshared.append(f"{project} at {interest}")
        else:
            rescheduled.append(project)
    found = {
        "drops": list(old_shares),
        "adds": added,
        "takes": reshared,
        "reschedules": rescheduled,
    }
    return {verb: names for verb, names in found.items() if names}


def moves_in_words(
    model: Model, leaves: Iterable[str], joins: Iterable[str], most: int | None = None
) -> str:
    """Write "drops A, B; adds C; reschedules D", with at most `most` names a verb."""
    return "; ".join(
        f"{verb} {listing(names, most or len(names))}"
        for verb, names in moves(model, leaves, joins).items()
    )


def differences(
    model: Model, own: np.ndarray, other: np.ndarray, most: int | None = None
) -> str:
    """Say how the `other` portfolio differs, as `moves_in_words` does."""
    leaves, joins = model.names[own & ~other], model.names[other & ~own]
    return moves_in_words(model, leaves, joins, most)
