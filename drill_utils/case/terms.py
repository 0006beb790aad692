"""The words that a case uses for its projects and volumes, so that results can too."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from drill_utils.case.findings import fold
from drill_utils.case.plan.plan import Plan
from drill_utils.case.reading.placing import EQUIVALENT
from drill_utils.case.reading.tables import Table
from drill_utils.case.schema import FLUID_UNITS, RESERVES

_PROJECT_WORDS = {
    "prospect": "prospect|目标",
    "lead": "lead",
    "trap": "^trap(name)?s?$|圈闭",
    "target": "target",
    "project": "project|项目",
}
_TRAP = re.compile("trap|圈闭")
_CHINESE_CLASS = re.compile("predicted|controlled|\\b(pre[og]r|c[og]r)|预测|控制")
_FIELD_CLASSES = {
    "predicted": "prospective {fluid} resources",
    "controlled": "contingent {fluid} resources",
    "proved": "proved {fluid} reserves",
}


@dataclass(frozen=True)
class Terms:
    """The case's own words, in lower case and singular. Add "s" for the plural."""

    project: str = "prospect"
    """Any row of the list: "prospect", "lead", "target", "trap" or "project"."""
    says_trap: bool = False
    uses_chinese_classes: bool = False
    is_equivalent: bool = False
    """Whether the volumes that are booked as oil are of oil equivalent."""

    @property
    def projects(self) -> str:
        """The plural of `project`."""
        return f"{self.project}s"

    def kind(self, kind: str) -> str:
        """Return the word for a project of the kind "trap" or "appraisal".

        >>> Terms("lead").kind("trap"), Terms(says_trap=True).kind("trap")
        ('lead', 'trap')
        """
        if kind != "trap" or self.says_trap:
            return kind
        if self.project == "project":
            return "prospect"
        return self.project

    def fluid(self, fluid: str) -> str:
        """Return the words for "oil" or "gas"."""
        return "oil equivalent" if fluid == "oil" and self.is_equivalent else fluid

    def reserve(self, column: str) -> str:
        """Return the words for a column of reserves, such as "predicted_oil".

        >>> Terms().reserve("predicted_oil")
        'prospective oil resources'
        >>> Terms(uses_chinese_classes=True).reserve("predicted_oil")
        'predicted oil reserves'
        """
        grade, _, fluid = column.partition("_")
        fluid = self.fluid(fluid).replace(" ", "-")
        if self.uses_chinese_classes:
            return f"{grade} {fluid} reserves"
        return _FIELD_CLASSES[grade].format(fluid=fluid)


def find_terms(by_name: Mapping[str, Table], plan: Plan) -> Terms:
    """Tell a case's words from its lists' headers, and from the kinds that they name."""
    lists = list(by_name.values())
    header = fold(lists[0].header("name"))
    kinds = {row["kind"] for table in lists for row in table.records}
    words = [word for word, each in _PROJECT_WORDS.items() if re.search(each, header)]
    project = words[0] if words else "prospect"
    if "appraisal" in kinds and words[:1] in ([], ["trap"]):
        project = "project"
    headings = [pair for table in lists for pair in table.headings.items()]
    typed = {str(cell) for name, h in headings if name == "kind" for cell in h.cells}
    says_trap = any(_TRAP.search(fold(word)) for word in (header, *by_name, *typed))
    classes = [fold(h.text) for name, h in headings if name in RESERVES and h.cells]
    has_usual_units = all(plan.units.of(f) == unit for f, unit in FLUID_UNITS.items())
    is_chinese = has_usual_units or any(map(_CHINESE_CLASS.search, classes))
    of_oil = [plan.units.oil, *(h.text for name, h in headings if "oil" in name)]
    return Terms(project, says_trap, is_chinese, any(map(EQUIVALENT.search, of_oil)))
