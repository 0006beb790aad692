"""How one portfolio differs from another, in words."""

from collections.abc import Iterable

from drill_utils.portfolio.model import Model
from drill_utils.words import listing


def moves(
    model: Model, leaves: Iterable[str], joins: Iterable[str]
) -> dict[str, list[str]]:
    """Sort the labels that leave and join into what is dropped, added or moved.

    A project that both leaves and joins has only changed its share or its timing.
    """
    options = model.projects
    details = zip(options["project"], options["share"], strict=True)
    by_label = dict(zip(options["name"], details, strict=True))
    old_shares = dict(by_label.get(label, (label, 1)) for label in leaves)
    added, reshared, rescheduled = [], [], []
    for label in joins:
        project, share = by_label.get(label, (label, 1))
        if project not in old_shares:
            added.append(label)
        elif old_shares.pop(project) != share:
            reshared.append(f"{project} at {100 * share:.4g}%")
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
