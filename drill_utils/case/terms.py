"""The words that a case uses for its projects and volumes, so that results can too."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from drill_utils.case.findings import fold

_PROJECT_WORDS = {
    "prospect": "prospect|目标",
    "lead": "lead",
    "trap": "^trap(name)?s?$|圈闭",
    "target": "target",
    "project": "project|项目",
}
_TRAP = re.compile("trap|圈闭")
_CHINESE_CLASS = re.compile("predicted|controlled|^(pre[og]r|c[og]r)|预测|控制")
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

    def reserve(self, column: str) -> str:
        """Return the words for a column of reserves, such as "predicted_oil".

        >>> Terms().reserve("predicted_oil")
        'prospective oil resources'
        >>> Terms(uses_chinese_classes=True).reserve("predicted_oil")
        'predicted oil reserves'
        """
        grade, _, fluid = column.partition("_")
        if self.uses_chinese_classes:
            return f"{grade} {fluid} reserves"
        return _FIELD_CLASSES[grade].format(fluid=fluid)


def find_terms(
    name_header: str,
    kind_words: Iterable[str],
    reserve_headers: Iterable[str],
    *,
    has_appraisals: bool,
    has_field_units: bool,
) -> Terms:
    """Tell a case's words from its headers and from the kinds that it types."""
    project = "project" if has_appraisals else "prospect"
    for word, pattern in _PROJECT_WORDS.items():
        if re.search(pattern, fold(name_header)):
            project = word
            break
    if project == "trap" and has_appraisals:
        project = "project"
    says_trap = any(_TRAP.search(fold(word)) for word in (name_header, *kind_words))
    names_a_class = any(_CHINESE_CLASS.search(fold(text)) for text in reserve_headers)
    return Terms(project, says_trap, names_a_class or not has_field_units)
