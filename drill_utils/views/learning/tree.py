"""A play's order of drilling, drawn as a decision tree."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

from drill_utils.case.case import Case
from drill_utils.decision.learning.policies import STOP, Policy
from drill_utils.decision.learning.sequence import PlayOrder
from drill_utils.method.plays import PlayStates, after_results
from drill_utils.views.drawing import BLUE, GREEN, GREY, INK, RED, drawing, short
from drill_utils.views.page import Block
from drill_utils.words import amount, listing

_MOST_LEVELS = 4
_MOST_ENDS = 12
_CERTAIN = 1e-12


def run_of(policy: Policy, results: dict[int, bool], luck: bool) -> list[int]:
    """List what is drilled after `results`, if every uncertain well gives `luck`."""
    states = after_results(policy.choices.states, results)
    later: dict[int, bool] = {}
    project = policy.next(results)
    while project != STOP:
        chance = states.chances[project]
        is_uncertain = _CERTAIN < chance < 1 - _CERTAIN
        later[project] = luck if is_uncertain else bool(chance > 0.5)
        states = after_results(states, {project: later[project]})
        project = policy.next(results | later)
    return list(later)


@dataclass
class Node:
    """A point in the tree, reached by `results` with this `chance`.

    `rest` is what is left to drill, or None if a further result could change that.
    """

    results: dict[int, bool]
    states: PlayStates
    chance: float
    rest: list[int] | None
    branches: dict[bool, "Node"] = field(default_factory=dict)
    height: float = 0.0

    @classmethod
    def after(cls, policy: Policy, results: dict[int, bool], chance: float) -> "Node":
        """Make the node that these results lead to."""
        lucky, unlucky = (run_of(policy, results, luck) for luck in (True, False))
        rest = lucky if set(lucky) == set(unlucky) else None
        return cls(results, after_results(policy.choices.states, results), chance, rest)

    def nodes(self) -> list["Node"]:
        """List this node and all below it, each before its branches."""
        return [
            self,
            *(node for branch in self.branches.values() for node in branch.nodes()),
        ]

    def ends(self) -> list["Node"]:
        """List the nodes below this one that have no branches."""
        return [node for node in self.nodes() if not node.branches]


def tree_of(policy: Policy) -> Node:
    """Grow the tree, likeliest branches first, for as long as it fits a page."""
    root = Node.after(policy, {}, 1.0)
    while len(root.ends()) < _MOST_ENDS:
        undecided = [
            end
            for end in root.ends()
            if end.rest is None and len(end.results) < _MOST_LEVELS
        ]
        if not undecided:
            break
        node = max(undecided, key=lambda end: end.chance)
        project = policy.next(node.results)
        for success, chance in (
            (True, node.states.chances[project]),
            (False, 1 - node.states.chances[project]),
        ):
            if chance > _CERTAIN:
                node.branches[success] = Node.after(
                    policy, node.results | {project: success}, node.chance * chance
                )
    return root


def _end_words(order: PlayOrder, end: Node) -> tuple[str, str]:
    """Say what to do at an end, and give its chance and its money."""
    choices = order.policy.choices
    value = sum(
        (choices.gain if success else choices.failure)[project]
        for project, success in end.results.items()
    )
    if end.rest is None:
        name = short(order.names[order.policy.next(end.results)], 28)
        action = f"Drill {name},\nthen decide again"
        return action, f"{end.chance:.1%} chance; {amount(value)} so far"
    value += (end.states.weights @ choices.payoff[:, end.rest]).sum()
    names = listing((short(order.names[project], 24) for project in end.rest), 3)
    action = "Stop" if end.results else "Drill none of them"
    if end.rest:
        action = f"Drill {names}"
    width = 34 if action.isascii() else 20
    action = textwrap.fill(action, width, break_on_hyphens=False)
    return action, f"{end.chance:.1%} chance; EMV {amount(value)}"


def _draw_node(axes: Any, order: PlayOrder, node: Node) -> None:
    level = len(node.results)
    if node.branches:
        name = order.names[order.policy.next(node.results)]
        words = "Drill\n" + textwrap.fill(short(name, 30), 16 if name.isascii() else 10)
    else:
        words = "\n".join(_end_words(order, node))
    colour = BLUE
    if node.rest is not None:
        colour = GREEN if node.rest else GREY
    box = {
        "boxstyle": "round,pad=0.4",
        "facecolor": "white",
        "edgecolor": colour,
        "linewidth": 1.3,
    }
    axes.text(
        level,
        node.height,
        words,
        va="center",
        fontsize=8,
        color=INK,
        bbox=box,
        zorder=3,
        in_layout=False,
    )
    for success, branch in node.branches.items():
        colour = GREEN if success else RED
        corner = level + 0.12
        axes.plot(
            [corner, corner, level + 1],
            [node.height, branch.height, branch.height],
            color=colour,
            linewidth=1.2,
        )
        label = f"{'success' if success else 'dry'} {branch.chance / node.chance:.0%}"
        axes.annotate(
            label,
            (level + 1, branch.height),
            (-9, 3),
            textcoords="offset points",
            ha="right",
            fontsize=8,
            color=colour,
        )


def draw_tree(case: Case, order: PlayOrder) -> Block:
    """Draw one play's order of drilling, from left to right."""
    root = tree_of(order.policy)
    ends = root.ends()
    for height, end in enumerate(ends):
        end.height = height
    for node in reversed(root.nodes()):
        if node.branches:
            heights = [branch.height for branch in node.branches.values()]
            node.height = sum(heights) / len(heights)
    with drawing(
        case, f"Decision tree of {order.name}", height=0.8 + 0.72 * len(ends)
    ) as page:
        axes = page.axes[0]
        for node in root.nodes():
            _draw_node(axes, order, node)
        depth = max(len(end.results) for end in ends)
        axes.set(xlim=(-0.08, max(depth, 2) * 1.42), ylim=(len(ends) - 0.5, -0.5))
        axes.set_title(
            f"{short(order.name, 30)}. Read from the left. Each end gives the value of "
            f"its whole path, in {case.plan.currency}"
        )
        axes.set_axis_off()
    assert page.picture is not None
    return page.picture
