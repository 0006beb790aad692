"""What the Excel template says about each sheet, plan key and column."""

from drill_utils.case.schema import FACTORS, FLUIDS, RESERVES

SHEETS = {
    "plan": "Constraints and settings. All are optional: an empty value does not apply.",
    "projects": (
        "Required. One row per candidate, with a name, a cost, a chance and a value. "
        "Point at a header for its meaning. You can add columns of your own, such as "
        "rig_days, and set limits on them."
    ),
    "estimates": (
        "For projects with an empty pos, npv or reserve: one row per project, quantity "
        "and expert."
    ),
    "history": (
        "Past wells. They update the experts' chances, and give your own track record. "
        "If the plan names other factors, rename those columns."
    ),
    "correlation": (
        "Leave it empty to use the correlations in the history. Otherwise give one row "
        "per factor, with Spearman correlations."
    ),
    "cashflows": (
        "For projects with an empty npv: the success case year by year, without the "
        "cost of the well."
    ),
    "drilled": "The results so far. The rest of the programme is planned again from them.",
    "outcomes": "After the year: what was planned, and what succeeded.",
    "Then": (
        "Save it under a name such as 2027.xlsx. Run 'drill check 2027.xlsx', and then "
        "'drill report 2027.xlsx'."
    ),
}

PLAN_KEYS = {
    "provenance": (
        "Where the figures come from, and what is assumed. The first sentence is "
        "printed under every figure."
    ),
    "year": "The year being planned.",
    "currency": "The unit of all money, such as $MM. If empty: the headers', or 10⁴ CNY.",
    "units.oil": "The unit of oil everywhere: 10⁴ t (if empty), Mt, MMbbl or 10⁶ Sm³.",
    "units.gas": "The unit of gas everywhere: 10⁸ m³ (if empty), Bcf, Tcf or 10⁹ Sm³.",
    "units.oil_density": "In t/m³. It is used only to convert tonnes to or from volumes.",
    "budget.total": "The most to spend in all.",
    "budget.trap": "The most to spend on exploration prospects.",
    "budget.appraisal": "The most to spend on appraisals.",
    "wells": "The exact number of wells to drill. If empty, any number will do.",
    "appetite.weight": (
        "How much the downside counts against EMV, from 0 (not at all) to 1 (alone). "
        "The downside is the average of the worst 10% of outcomes."
    ),
    "appetite.bad_year": "The worst downside that you accept, such as -100.",
    "record.use": (
        "Choose the programme under a track record of found against forecast volumes: "
        "history (your own) or norway (built in). If empty, forecasts stand as stated."
    ),
    "record.bias": (
        "Or type a record. This is the median of found ÷ forecast, for a prospect of "
        "typical size."
    ),
    "record.typical": (
        "The forecast size to which the bias applies, in the unit of oil. If empty, "
        "that of a typical prospect."
    ),
    "record.slope": "1 if size makes no difference; lower if large prospects fall shorter.",
    "record.scatter": "The standard deviation of ln(found ÷ forecast).",
    "record.show": "no leaves the reality check off the report.",
    "what_if.price": "A factor on every undrilled project: 0.8 means prices 20% lower.",
    "what_if.chance": "The same for every chance of success.",
    "what_if.cost": "The same for every well's cost.",
    "what_if.volume": "The same for every volume, and the value that follows it.",
    "edits.Cedar.pos": (
        "Try another value in one cell of the list. Put the project's name for Cedar, "
        "and any column for pos."
    ),
    "emv": "loss-on-failure, or by-stage.",
    "risk": (
        "The risk of the efficient frontier: downside, outcome (the standard deviation "
        "of value), or spread, as in Min et al. (2026)."
    ),
    "play_correlation": "From 0 to below 1: how much projects in a play succeed together.",
    "plays.Jurassic.chance": (
        "The chance that a play works at all. Copy the row for each play, with its "
        "name for Jurassic."
    ),
    "years.2027.budget": (
        "To plan several years, copy these two rows for each year, and give "
        "economics.discount_rate."
    ),
    "years.2027.max_wells": "The most wells in that year.",
    "targets.predicted_oil.amount": (
        "The volume that should really be found. Copy both rows for any other reserve."
    ),
    "targets.predicted_oil.chance": (
        "The chance of reaching it, such as 0.8. If empty, only the mean must reach it."
    ),
    "targets.discoveries.amount": "The same for the number of discoveries.",
    "targets.discoveries.chance": "",
    "targets.value.amount": "The same for money. With a chance, 0 limits how often you lose.",
    "targets.value.chance": "",
    "limits.rig_days.max": (
        "The most that a column of your own may add up to. Put its name for rig_days. "
        "Use min for a least."
    ),
    "limits.rig_days.each_year": "yes if that limit holds in every year, not on the total.",
    "limits.north_spend.column": (
        "A limit on part of the list: the column to add up, such as cost. Write "
        "projects to count them."
    ),
    "limits.north_spend.where.region": (
        "The projects that it covers, such as North. Any column may stand for region."
    ),
    "limits.north_spend.max": "",
    **{
        f"min_reserves.{name}": "The least unrisked volume, as if every project succeeded."
        for name in RESERVES
    },
    "min_mean_pos": "The least average chance per well, from 0 to 1.",
    "low_pos.below": "A chance below this counts as low.",
    "low_pos.max_projects": "The most projects with a low chance.",
    "min_projects.trap.A": (
        "The fewest prospects in region A. Copy the row for each region, with its name "
        "for A."
    ),
    "min_projects.appraisal.A": "The same for appraisals.",
    "include": "Projects to force in, joined by semicolons.",
    "exclude": "Projects to force out.",
    "columns.working_interest": (
        "The header of your working interest, to work in your own share. Any column "
        "can be named so, or be a formula such as {Play chance} * {Prospect chance}."
    ),
    "ignore": "Headers of columns that play no part, joined by semicolons.",
    "rows.skip": "Rows that are not projects, by their names, joined by semicolons.",
    "rows.keep": "Rows that are projects, whatever they look like.",
    "rows.where.Status": (
        "Read only the rows with one of these values. Put your header for Status."
    ),
    "geology.factors": "The factors whose product is the chance of success.",
    "geology.prior_strength": "How many wells the experts' opinion is worth; 2 or more.",
    "geology.analogues": "Which past wells count: play, region, all or none.",
    "geology.calibrate": (
        "yes shifts derived chances so that past predictions add up to past successes."
    ),
    "geology.calibrate_volumes": "yes corrects derived volumes by your own track record.",
    "prices.low.chance": "Price scenarios, under any names. Their chances add up to 1.",
    "prices.low.factor": "What a discovery is then worth, such as 0.6 for 40% less.",
    "prices.high.chance": "",
    "prices.high.factor": "",
    "economics.oil_value": (
        "Money per unit of oil found, after tax and discounting. It values projects "
        "with no npv."
    ),
    "economics.gas_value": "The same for gas.",
    "economics.npv_follows_volume": (
        "Whether a success's NPV grows with the size of the find. If empty, a typed "
        "NPV does, and cash flows do not."
    ),
    "economics.discount_rate": "Such as 0.08. Needed with cash flows or several years.",
    "economics.gas_per_tonne": "The m³ of gas that count as one tonne of oil.",
    "seed": "The seed of the random draws.",
    "samples": "The number of Monte Carlo trials.",
}

COLUMNS = {
    "name": "Unique. It is kept exactly as typed.",
    "kind": "trap (an undrilled prospect) or appraisal (follows up a discovery).",
    "play": "Projects and past wells of one play are each other's analogues.",
    "cost": "The cost of drilling, in the plan's currency.",
    "wells": "A whole number; 0 for a project that only books reserves.",
    "mandatory": "yes if it must be chosen.",
    "npv": "The NPV of a success, in the plan's currency. Leave it empty to derive it.",
    "pos": "The chance of success, as 0.53 or 53%. Leave it empty to derive it.",
    "mefs": "Minimum economic field size, in oil equivalent, in the plan's unit of oil.",
    "development_cost": (
        "The cost of developing a find. It does not shrink with the find or the price, "
        "so it gives leverage to a typed NPV, and is taken from a value by volume."
    ),
    **dict.fromkeys(
        RESERVES, "The mean of a success, in the plan's units. Empty means derive it."
    ),
    **{
        f"{fluid}_{level}": f"The {case} case of a success. Any two of the three will do."
        for fluid in FLUIDS
        for level, case in (("p90", "low"), ("p50", "best"), ("p10", "high"))
    },
    "one_of": "A group's name. At most one project of the group is chosen.",
    "all_of": "A group's name. All of the group are chosen, or none.",
    "requires": "Projects that must be chosen for this one to be, joined by semicolons.",
    "interest_options": (
        "The shares of the whole project on offer, or terms, such as "
        "100%; 50%; 60% paying 40%."
    ),
    "licence": "The licence that it lies in. Projects with the same one are grouped.",
    "proposed": "yes, or a working interest, for a programme to compare with ours.",
    "in_well": "The well that tests this target. Targets of one well share its cost.",
    "if_success": "A project that must have succeeded in an earlier year.",
    "earliest": "The first year in which it can be drilled.",
    "latest": "The last year in which it can be drilled, such as the licence's expiry.",
    "distribution": "triangular (if empty), pert or lognormal.",
    "predicted_volume": "The mean that was forecast for a success, in any one unit.",
    "found_volume": "What a discovery held, in the same unit.",
    "reserve_class": "Where an appraisal's derived reserves go; controlled if empty.",
    "project": "Its name, as in the sheet 'projects'.",
    "quantity": (
        "A factor or a fraction (0 to 1); area in km², thickness in m, rock_volume in "
        "10⁶ m³, oil_density in t/m³; or npv."
    ),
    "mode": "The most likely value. Alone, it is a point estimate.",
    "weight": "This expert's weight in the pool; 1 if empty.",
    "basis": "min-max if empty. With p90-p10, low is the P90 and high the P10.",
    "predicted_pos": "The chance that was predicted before drilling.",
    **dict.fromkeys((*FACTORS, "success"), "1 worked, 0 failed, empty unknown."),
    **dict.fromkeys(
        ("inflow", "outflow"), "A positive amount, in the plan's currency."
    ),
}
