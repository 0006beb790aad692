"""What the notebooks call. Analysts keep their own copies of the notebooks, so these names are public.

Each view shows itself as the last line of a cell. Its wording and look may change between releases.
"""

from drill_utils.solvers.baselines.comparison import compare_algorithms
from drill_utils.views.explorer.explorer import explore
from drill_utils.views.opening import about, open_case
from drill_utils.views.report.deliverables import write_results
from drill_utils.views.report.fronts import front_plot, picks, risk_measures, tier_projects, tier_reserves
from drill_utils.views.report.outcomes import constraints, outcomes, recommendation
from drill_utils.views.report.reasons import project_shares, stability, why_not, worth_of_bounds
from drill_utils.views.steps.comparison import (
    ablation,
    algorithm_coverage,
    algorithm_fronts,
    algorithm_progress,
    algorithm_table,
)
from drill_utils.views.steps.economics import cash_flows, chance_and_value, priced_list, volume_table, volumes
from drill_utils.views.steps.elicitation import elicit
from drill_utils.views.steps.gpos import chances, correlations, gpos_tails
from drill_utils.views.steps.model import candidates, check_portfolio, emv_rules, feasibility, two_risks
from drill_utils.views.steps.posteriors import disagreements, experts, posteriors, track_record
from drill_utils.views.steps.search import (
    convergence,
    crossover_example,
    mutation_example,
    repair_example,
    welford_example,
)
from drill_utils.views.steps.validation import published_portfolios, real_discoveries, real_plan

__all__ = [
    "ablation",
    "about",
    "algorithm_coverage",
    "algorithm_fronts",
    "algorithm_progress",
    "algorithm_table",
    "candidates",
    "cash_flows",
    "chance_and_value",
    "chances",
    "check_portfolio",
    "compare_algorithms",
    "constraints",
    "convergence",
    "correlations",
    "crossover_example",
    "disagreements",
    "elicit",
    "emv_rules",
    "experts",
    "explore",
    "feasibility",
    "front_plot",
    "gpos_tails",
    "mutation_example",
    "open_case",
    "outcomes",
    "picks",
    "posteriors",
    "priced_list",
    "project_shares",
    "published_portfolios",
    "real_discoveries",
    "real_plan",
    "recommendation",
    "repair_example",
    "risk_measures",
    "stability",
    "tier_projects",
    "tier_reserves",
    "track_record",
    "two_risks",
    "volume_table",
    "volumes",
    "welford_example",
    "why_not",
    "worth_of_bounds",
    "write_results",
]
