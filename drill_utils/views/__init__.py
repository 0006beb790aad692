"""What the notebooks call. Analysts keep their own copies, so these names are public.

Each view shows itself as the last line of a cell. Its wording and look may change
between releases.
"""

import importlib
from typing import Any

# Each is imported on first use, so that a report does not wait for pymoo and widgets.
_MODULES = {
    "solvers.study": ("compare_algorithms",),
    "views.explorer.explorer": ("explore",),
    "views.learning.look_back": (
        "backtest",
        "calibrated_volumes",
        "corrected_projects",
        "forecast_verdict",
        "history",
        "volume_record",
    ),
    "views.learning.replanning": ("replanning",),
    "views.learning.sequence": ("decision_tree", "drilling_order", "order_in_brief"),
    "views.opening": ("about", "open_case"),
    "views.questions.reality": ("reality_check",),
    "views.questions.sweep": ("budget_curve",),
    "views.questions.what_if": ("tornado", "what_if"),
    "views.report.deliverables": ("write_results",),
    "views.report.fronts": ("front_plot", "risk_measures"),
    "views.report.outcomes": ("constraints", "outcomes", "recommendation"),
    "views.report.reasons": (
        "project_shares",
        "stability",
        "why_not",
        "worth_of_bounds",
    ),
    "views.report.tiers": ("picks", "tier_projects", "tier_reserves"),
    "views.schedule.in_words": (
        "conditions_on_offer",
        "gain_from_planning",
        "licences_let_go",
    ),
    "views.schedule.since_last_year": ("next_year", "rolled_forward"),
    "views.schedule.section": ("year_by_year",),
    "views.schedule.timeline": ("timeline", "wells_by_year"),
    "views.start.start": ("start_page",),
    "views.steps.comparison": (
        "ablation",
        "algorithm_coverage",
        "algorithm_fronts",
        "algorithm_progress",
        "algorithm_table",
        "algorithm_verdict",
    ),
    "views.steps.economics": (
        "cash_flows",
        "chance_and_value",
        "find_values",
        "priced_list",
    ),
    "views.steps.elicitation": ("elicit",),
    "views.steps.example": ("worked_example",),
    "views.steps.gpos": ("chances", "correlations", "gpos_tails"),
    "views.steps.model": (
        "candidates",
        "check_portfolio",
        "emv_rules",
        "feasibility",
        "model_of",
        "two_risks",
    ),
    "views.steps.posteriors": (
        "disagreements",
        "experts",
        "posteriors",
        "track_record",
    ),
    "views.steps.reserves": ("log_probability", "volume_table", "volumes"),
    "views.steps.search": (
        "convergence",
        "crossover_example",
        "mutation_example",
        "points_plot",
        "repair_example",
        "welford_example",
    ),
    "views.steps.validation": (
        "published_portfolios",
        "real_discoveries",
        "real_plan",
        "validation_verdict",
    ),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'drill_utils.views' has no attribute '{name}'")
    return getattr(importlib.import_module(f"drill_utils.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
