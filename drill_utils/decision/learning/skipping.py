"""Why a case has nothing for notebook 11 or 12. An empty reason means that it has."""

from drill_utils.assessment.assess import Assessment


def why_no_order(assessment: Assessment) -> str:
    if not any(assessment.plays.plays):
        return "no project has a play"
    return (
        ""
        if assessment.plays.dependent
        else "no play has a chance and play_correlation is 0"
    )


def why_no_look_back(assessment: Assessment) -> str:
    if len(assessment.track_record.success) or len(assessment.volume_record.wells):
        return ""
    if assessment.case.tables["history"].empty:
        return "the case has no history"
    return "no past well has predicted_pos and success, or predicted_volume and found_volume"
