"""What the safer and richer portfolios would give up and gain."""

import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.portfolio.front import Front
from drill_utils.views.page import (
    Block,
    roughly,
    table,
)
from drill_utils.words import listing


def _choices(decision: Decision) -> pd.DataFrame:
    """This portfolio, its next safer and richer neighbours, and the two ends, from safest to richest."""
    front, own = decision.front, decision.outcomes()
    own |= {
        "emv": decision.projects["emv"].sum(),
        "cost": decision.projects["cost"].sum(),
    }
    near = {row["side"]: row for row in decision.neighbours().to_dict("records")}
    rows = [own | {"choice": "This one", "portfolio": decision.number}]
    for side, name, end in (
        ("richer", "Richest", front.contenders[-1]),
        ("safer", "Safest", front.contenders[0]),
    ):
        rows.reverse()
        if side in near:
            rows.append(near[side] | {"choice": f"Next {side}"})
            if near[side]["portfolio"] != end + 1:
                is_empty = not front.portfolios[end].any()
                rows.append(
                    front.table.iloc[end].to_dict()
                    | {"choice": "Drill nothing" if is_empty else name}
                )
    found = pd.DataFrame(
        rows[::-1],
        columns=["choice", "portfolio", "cost", "emv", "cvar", "chance_of_loss"],
    )
    return found.assign(
        emv_change=found["emv"] - own["emv"], cvar_change=found["cvar"] - own["cvar"]
    )


def _swap(decision: Decision, number: int) -> str:
    """What another portfolio does differently."""
    model = decision.front.model
    mine, other = (
        model.projects[chosen].set_index("project")
        for chosen in (decision.chosen, decision.front.portfolio(number))
    )
    both = mine.index.intersection(other.index)
    moves = {
        "drops": list(mine["name"].drop(both)),
        "adds": list(other["name"].drop(both)),
        "takes": [
            f"{name} at {100 * other['share'][name]:g}%"
            for name in both
            if other["share"][name] != mine["share"][name]
        ],
    }
    return "; ".join(
        f"{verb} {listing(names, 4)}" for verb, names in moves.items() if names
    )


def _why_no_trade(front: Front) -> str:
    if len(front) > 1:
        return f"of the {len(front):,} portfolios on the front, the one with the highest mean has the best bad year too"
    risk = front.model.plan.risk
    safest = "best bad year" if risk == "downside" else f"least {risk} risk"
    return f"{'' if front.proved else 'of those found, '}the portfolio with the highest mean has the {safest} too"


def trade_lines(decision: Decision) -> list[str]:
    front, lines = decision.front, []
    for row in decision.neighbours().drop_duplicates("portfolio").itertuples():
        if row.emv_change >= 0 and row.cvar_change >= 0:
            trade = (
                f"Portfolio {row.portfolio} is better in both the mean and the bad year"
            )
        elif row.side == "safer":
            trade = (
                f"The next safer, portfolio {row.portfolio}, gives up {roughly(-row.emv_change)} of the mean for a "
                f"bad year {roughly(row.cvar_change)} better"
            )
        else:
            trade = (
                f"The next richer, portfolio {row.portfolio}, adds {roughly(row.emv_change)} to the mean for a "
                f"bad year {roughly(-row.cvar_change)} worse"
            )
        lines.append(f"{trade} ({_swap(decision, row.portfolio)}).")
    if len(front.contenders) == 1 and decision.number == front.recommended + 1:
        lines.append(f"Holding back gains nothing: {_why_no_trade(front)}.")
    return lines


def choice_table(decision: Decision) -> Block | None:
    rows = _choices(decision)
    rows["choice"] += [
        f", no. {number:.0f}" if pd.notna(number) else ""
        for number in rows["portfolio"]
    ]
    headers = {
        "choice": "Choice",
        "cost": "Cost",
        "emv": "Mean",
        "emv_change": "Change",
        "cvar": "Bad year",
    }
    headers |= {"cvar_change": "Change", "chance_of_loss": "Chance of a loss"}
    shown = table(
        rows, headers, chances=["chance_of_loss"], changes=["emv_change", "cvar_change"]
    )
    return shown if len(rows) > 1 else None
