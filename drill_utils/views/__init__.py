"""What the notebooks call. Analysts keep their own copies of the notebooks, so these names are public.

Each view shows itself as the last line of a cell. Its wording and look may change between releases.
"""

from drill_utils.solvers._comparison import compare_algorithms
from drill_utils.views._about import about, open_case
from drill_utils.views._chances import chances, correlations, gpos_tails
from drill_utils.views._comparison import (
    ablation,
    algorithm_coverage,
    algorithm_fronts,
    algorithm_progress,
    algorithm_table,
)
from drill_utils.views._deliverables import write_results
from drill_utils.views._elicitation import elicit
from drill_utils.views._explorer._explorer import explore
from drill_utils.views._fronts import front_plot, picks, risk_measures, tier_projects, tier_reserves
from drill_utils.views._geology import disagreements, experts, posteriors, track_record
from drill_utils.views._model import candidates, check_portfolio, emv_rules, feasibility, two_risks
from drill_utils.views._operators import (
    convergence,
    crossover_example,
    mutation_example,
    repair_example,
    welford_example,
)
from drill_utils.views._outcomes import constraints, outcomes, recommendation
from drill_utils.views._reasons import project_shares, stability, why_not, worth_of_bounds
from drill_utils.views._validation import published_portfolios, real_discoveries, real_plan
from drill_utils.views._value import cash_flows, chance_and_value, priced_list, volume_table, volumes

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
