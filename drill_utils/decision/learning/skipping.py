"""Why a case has nothing for notebook 11, 12 or 13. An empty reason means that it has."""

from drill_utils.assessment.assess import Assessment


def why_no_order(assessment: Assessment) -> str:
    """Say why the order of drilling cannot matter in this case, if so."""
    if not any(assessment.plays.plays):
        return "no project has a play"
    if not assessment.plays.dependent:
        return "no play has a chance and play_correlation is 0"
    return ""


def why_no_look_back(assessment: Assessment) -> str:
    """Say why this case has no track record to look back on, if so."""
    if len(assessment.track_record.success) or len(assessment.volume_record.wells):
        return ""
    if assessment.case.tables["history"].empty:
        return "the case has no history"
    return (
        "no past well has predicted_pos and success, "
        "or predicted_volume and found_volume"
    )


def why_no_years(assessment: Assessment) -> str:
    """Say why this case has no plan of several years, if so."""
    return "" if assessment.case.plan.calendar else "the plan has no [years]"
