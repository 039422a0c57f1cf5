"""A plan as one line of text: read it, say how it was read, and store its lines."""

from collections.abc import Iterable
from typing import Any

import msgspec
from django import forms
from django.urls import reverse
from msgspec.structs import replace

from agencies.admin.editing.conditions import read_condition
from agencies.matrix.document import MAX_NAME, Line
from agencies.matrix.document.plan_text import PlanSpelling, split_outside
from agencies.matrix.engine.facts import did_you_mean
from agencies.matrix.engine.matrix import Matrix
from agencies.models import DispatchCode, PlanLine
from protocols.text import tidy

MOST_CHARACTERS = 20_000


class PlanInput(forms.TextInput):
    class Media:
        js = ("agencies/editing/reading.js",)

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        own = {"data-read-by": reverse("admin:agencies_dispatchcode_reading")}
        own |= {"autocomplete": "off", "spellcheck": "false"}
        return super().get_context(name, value, (attrs or {}) | own)


class _Spelling(PlanSpelling):
    def __init__(self, outline: Matrix) -> None:
        super().__init__(outline.apparatus.values())
        self.outline = outline

    def read_name(self, text: str) -> str:
        try:
            return super().read_name(text)
        except ValueError as error:
            if not text.strip() or text.strip().startswith("/-"):
                raise
            names = (kind.name for kind in self.outline.apparatus.values())
            hint = did_you_mean(text, names).replace("It has", "This draft has", 1)
            raise ValueError(f"{error} {hint}") from error

    def read_line(self, text: str) -> Line:
        line = super().read_line(text)
        if len(line.mode_word) > MAX_NAME:
            raise ValueError(f"Your word for {line.mode} can have at most {MAX_NAME} characters.")
        return replace(line, when=read_condition(self.outline, line.when))


def _parts(text: str) -> list[str]:
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"A plan can be at most {MOST_CHARACTERS:,} characters long.")
    return split_outside(tidy(text), "+") if tidy(text) else []


def read_plan(outline: Matrix, text: str) -> tuple[Line, ...]:
    """Raises `ValueError` for the first thing that is not understood."""
    return tuple(map(_Spelling(outline).read_line, _parts(text)))


def plan_reading(outline: Matrix, text: str) -> dict[str, Any]:
    """Each part between the plus signs: its units and remarks, or why it is not understood."""
    spelling = _Spelling(outline)
    parts: list[dict[str, Any]] = []
    try:
        texts = _parts(text)
    except ValueError as error:
        return {"problems": [str(error)]}
    for typed in texts:
        try:
            line = spelling.read_line(typed)
        except ValueError as error:
            parts.append({"typed": typed, "problem": str(error)})
        else:
            names = " or ".join(map(outline.name_of, (line.apparatus, *line.alternatives)))
            parts.append({"count": line.count, "names": names, "remarks": _remarks(outline, line)})
    return {"parts": parts}


def _remarks(outline: Matrix, line: Line) -> list[str]:
    remarks = {
        f"runs {line.mode}" + f", called {line.mode_word}" * bool(line.mode_word): line.mode,
        "optional": line.optional,
        f"{outline.name_of(line.substitute or '')} if unavailable": line.substitute,
        f"from alarm {line.alarm}": line.alarm > 1,
        f"only if {line.when}": line.when,
    }
    return [words for words, applies in remarks.items() if applies]


def write_lines(code: DispatchCode, lines: Iterable[Line]) -> None:
    kinds = {kind.slug: kind for kind in code.revision.apparatus_types.all()}
    PlanLine.objects.filter(dispatch_code=code).delete()
    PlanLine.objects.bulk_create(
        PlanLine(
            dispatch_code=code,
            **msgspec.to_builtins(line)
            | {"apparatus": kinds[line.apparatus], "substitute": kinds.get(line.substitute or "")},
        )
        for line in lines
    )
