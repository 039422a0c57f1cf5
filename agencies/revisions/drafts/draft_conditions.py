"""Every condition in a draft's rows: what each tests, and carrying a new name into them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from django.db.models import QuerySet

from agencies.matrix.document import Fact
from agencies.matrix.document.conditions import (
    DURING,
    Test,
    parse_condition,
    rewritten,
    spell_condition,
    tests_in,
)
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine.facts import misfits
from agencies.models import PlanLine, Revision
from protocols.text import fold


def _holders(revision: Revision) -> list[tuple[str, str, QuerySet[Any]]]:
    """What has a condition: the words for it, the field that names it, and its rows."""
    lines = PlanLine.objects.filter(dispatch_code__revision=revision)
    return [
        ("Rule “{}”", "name", revision.rules.exclude(when="")),
        ("Dispatch code {}", "dispatch_code__name", lines.exclude(when="")),
        ("Row {}", "code", revision.assignments.exclude(when="")),
    ]


def _rows_with_units(revision: Revision) -> QuerySet[Any]:
    return revision.assignments.filter(units__icontains='"when"')


def tests_of(revision: Revision) -> Iterator[tuple[str, Test]]:
    """Each test, with the part that makes it in words."""
    texts = [
        (words.format(name), when)
        for words, field, rows in _holders(revision)
        for name, when in rows.values_list(field, "when")
    ]
    for code, units in _rows_with_units(revision).values_list("code", "units"):
        texts += [(f"Row {code}", line.get("when", "")) for line in units]
    for part, when in texts:
        yield from ((part, test) for test in tests_in(parse_condition(when)))


def testers(revision: Revision, wanted: Callable[[Test], bool]) -> list[str]:
    return list(dict.fromkeys(part for part, test in tests_of(revision) if wanted(test)))


def broken_by(
    revision: Revision, before: Mapping[str, Fact], after: Mapping[str, Fact]
) -> list[str]:
    """The parts that would name something missing, were the draft's facts `after`."""
    return testers(revision, lambda test: len(misfits(after, test)) > len(misfits(before, test)))


def rename_contingency(draft: Revision, old: str, new: str) -> int:
    """Returns the number of conditions changed."""

    def change(test: Test) -> Test:
        named = fold(test.fact) == fold(DURING + old)
        return Test(DURING + new, test.op, test.values) if named else test

    return _rewrite(draft, change)


def rename_zone(draft: Revision, old: str, new: str) -> int:
    """Returns the number of conditions changed."""

    def change(test: Test) -> Test:
        if test.fact != ZONE:
            return test
        values = (new if isinstance(v, str) and fold(v) == fold(old) else v for v in test.values)
        return Test(test.fact, test.op, tuple(values))

    return _rewrite(draft, change)


def _rewrite(draft: Revision, change: Callable[[Test], Test]) -> int:
    def respelt(when: str) -> str:
        condition = parse_condition(when)
        changed = rewritten(condition, change)
        return when if changed == condition else spell_condition(changed)

    count = 0
    for _, _, rows in _holders(draft):
        for when in set(rows.values_list("when", flat=True)):
            if (text := respelt(when)) != when:
                count += rows.filter(when=when).update(when=text)
    for pk, units in list(_rows_with_units(draft).values_list("pk", "units")):
        lines = [line | {"when": respelt(line.get("when", ""))} for line in units]
        if changed := sum(
            a["when"] != b.get("when", "") for a, b in zip(lines, units, strict=True)
        ):
            draft.assignments.filter(pk=pk).update(units=lines)
            count += changed
    return count
