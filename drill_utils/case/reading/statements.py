"""What a title, a note or the name of a group of columns says of the figures."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from drill_utils.case.qualifiers import Mention, Qualifiers, agreed, mentions
from drill_utils.case.vocabulary import any_of, pattern_of, patterns, says, spaced

EVERYTHING, THE_LIST = "everything", "list"
_SUBJECTS = patterns("subjects")
_SUBJECT = any_of(_SUBJECTS.values())
_SENTENCE_END = re.compile(r"[;；。]|\.\s|\s[-–—|]\s")
_CLAUSE_END = re.compile(
    r"[,，、&和及与]|\s(?:and|but|while|with|y|e|et|und|og|и)\s(?!risk|ris[ck]o)"
    r"|\sand\s",
    re.IGNORECASE,
)
_NO_STATEMENT = re.compile(
    r"=|\b(?:(?:rank|sort|order)(?:ed|ing)? (?:by|on)|to (?:get|obtain|give|derive)"
    r"|(?:should|must|can|to|will) be|multiply)\b|排序",
    re.IGNORECASE,
)
"""A sentence that defines a figure, or tells how to work one out."""
_POINTER = re.compile(r"\bfor [^.;]*\bsee\b[^.;]*|\bsee\b[^.;)]*", re.IGNORECASE)
"""Words that send the reader to other figures."""
_OF_THE_LIST = re.compile(
    r"\s(?:exploration )?(?:prospects?|leads?|inventory|portfolio|list|ranking)\b",
    re.IGNORECASE,
)


class Statement(NamedTuple):
    """One qualifier, and the figures that it is said of."""

    subject: str
    """npv, cost, volume, everything, or list for "risked prospects"."""
    mention: Mention
    quote: str

    @property
    def is_of_columns(self) -> bool:
        """False for a price or for "licences in place", which are of no column."""
        is_loose = self.mention.field in ("per", "rate", "recovery")
        is_pointed = re.search(r"(?i)iip|o[og]ip|discount", self.quote)
        return bool(self.subject != EVERYTHING or not is_loose or is_pointed)


@dataclass
class _Clause:
    subjects: list[str] = field(default_factory=list)
    said: list[Mention] = field(default_factory=list)
    leads: bool = False
    """Whether a qualifier stands before the subject, as in "risked NPV"."""


def _clause(text: str) -> _Clause:
    found = list(mentions(text))
    asides = [range(each.start, each.end) for each in found if each.field == "aside"]
    named = [
        match
        for match in _SUBJECT.finditer(text)
        if not any(match.start() in aside for aside in asides)
    ]
    subjects = [list(_SUBJECTS)[(match.lastindex or 1) - 1] for match in named]
    # In "NPV figures" the subject is the NPV, and in "EMV is risked NPV" the EMV.
    if set(subjects) - {EVERYTHING}:
        subjects = [subject for subject in subjects if subject != EVERYTHING]
    if subjects[:1] == ["other"]:
        subjects = ["other"]
    said = [mention for mention in found if mention.field != "aside"]
    if not subjects and any(_OF_THE_LIST.match(text, each.end) for each in said):
        return _Clause([THE_LIST], said)
    leads = bool(said and named) and said[0].start < named[0].start()
    return _Clause(subjects, said, leads)


def _carry_over(clauses: Sequence[_Clause]) -> None:
    """Complete "risked volumes and NPV", and "volumes and NPV are risked"."""
    carried: list[Mention] = []
    for clause in clauses:
        # The rate of NPV10 is part of its name.
        if all(mention.field == "rate" for mention in clause.said):
            clause.said = clause.said + carried
            clause.leads = clause.leads or bool(carried)
        else:
            carried = clause.said if clause.leads else []
    carried = []
    for clause in reversed(clauses):
        if all(mention.field == "rate" for mention in clause.said):
            clause.said = clause.said + carried
        else:
            carried = [] if clause.leads or not clause.subjects else clause.said


def _subjects_of(clauses: Sequence[_Clause], index: int) -> list[str]:
    """Find a clause's own subjects, or else those of its nearest neighbour."""
    for clause in (*reversed(clauses[: index + 1]), *clauses[index + 1 :]):
        if clause.subjects:
            return clause.subjects
    return [EVERYTHING]


def _statements(text: str) -> Iterator[Statement]:
    for sentence in _SENTENCE_END.split(_POINTER.sub("", text)):
        if _NO_STATEMENT.search(sentence):
            continue
        clauses = [_clause(part) for part in _CLAUSE_END.split(sentence)]
        clauses = [clause for clause in clauses if clause.subjects or clause.said]
        _carry_over(clauses)
        for index, clause in enumerate(clauses):
            for subject in _subjects_of(clauses, index):
                yield from (Statement(subject, each, text) for each in clause.said)


@lru_cache(maxsize=1024)
def statements_in(text: str) -> tuple[Statement, ...]:
    """Read a title or a note.

    >>> [(s.subject, s.mention.value) for s in statements_in("Costs gross, NPV net")]
    [('cost', 'gross'), ('npv', 'net')]
    """
    quote = " ".join(text.split())
    return tuple(each._replace(quote=quote) for each in _statements(spaced(text)))


def said_of(subject: str, statements: Iterable[Statement]) -> Qualifiers:
    """Gather what is said of a subject by name, or else of all the figures."""
    statements = list(statements)
    by_name = [each.mention for each in statements if each.subject == subject]
    named = {mention.field for mention in by_name}
    # A cost is paid whatever the well finds, so "all risked" does not mean it.
    unmeant = named | {"risk"} if subject == "cost" else named
    of_all = [
        each.mention
        for each in statements
        if each.subject == EVERYTHING and each.mention.field not in unmeant
    ]
    return agreed([*by_name, *of_all])


def says_before_the_well(text: str) -> bool:
    """Say whether a header or a note states that the NPV leaves out the well's cost.

    >>> says_before_the_well("NPV is after tax, and excludes the exploration well")
    True
    >>> says_before_the_well("NPV is before tax, and net of the well")
    False
    """
    for sentence in _SENTENCE_END.split(text):
        lead, *rest = pattern_of("headers.before_the_well").split(sentence)[::2]
        is_of_npv = "npv" in _clause(lead).subjects
        objects = (re.split(r"(?i)tax|net of|\binclud|appraisal", x)[0] for x in rest)
        if is_of_npv and any(says(each, "headers.the_well") for each in objects):
            return True
    return False
