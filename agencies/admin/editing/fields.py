"""Form fields that read and write the document's values as plain text."""

from collections.abc import Callable, Collection
from typing import Any

import msgspec
from django import forms
from django.utils.html import escape, format_html

from agencies.admin.editing.conditions import Misnamed, other_tests, read_condition
from agencies.admin.editing.plans import PlanInput, read_plan
from agencies.admin.editing.scopes import code_in_words, read_calls
from agencies.matrix.document import MAX_NAME, Line, NamedNumber
from agencies.matrix.document.conditions import quote
from agencies.matrix.document.names import read_named_number, spell_named_number
from agencies.matrix.document.plan_text import PlanSpelling, split_outside
from agencies.matrix.engine.matrix import Matrix
from protocols.codes import find_codes, parse_scope, read_scope
from protocols.text import fold, tidy

_MOST_SCOPES, _MOST_ERRORS = 5000, 5


class TextField(forms.CharField):
    """Text without invisible characters. Raising `ValueError` in `read` gives a form error."""

    rows = 2
    # The draft's apparatus types and all that a condition can test. The form gives it.
    outline: Matrix
    # Gets the draft with its rows, which few texts need.
    whole: Callable[[], Matrix] | None = None

    def __init__(self, **kwargs: Any) -> None:
        for json_only in ("encoder", "decoder"):
            kwargs.pop(json_only, None)
        attrs: dict[str, Any] = {"class": "vLargeTextField"}
        one_line = self.rows == 1
        widget = forms.TextInput(attrs) if one_line else forms.Textarea(attrs | {"rows": self.rows})
        kwargs.update(widget=widget, show_hidden_initial=False)
        super().__init__(**kwargs)

    def use(self, outline: Matrix) -> None:
        self.outline = outline

    def read(self, text: str) -> Any:
        return text

    def write(self, value: Any) -> str:
        return value

    def clean(self, value: Any) -> Any:
        text = "\n".join(map(tidy, (value or "").splitlines()))
        try:
            return self.read(super().clean(text))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error

    def prepare_value(self, value: Any) -> Any:
        return value if value is None or isinstance(value, str) else self.write(value)

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.prepare_value(initial), data)


class LineField(TextField):
    rows = 1


class NameField(LineField):
    """A name that others repeat one a line, so that it can hold no line break."""

    def read(self, text: str) -> str:
        return tidy(text.replace("\n", " "))


class ListField(TextField):
    def read(self, text: str) -> Any:
        return [self.read_item(line) for line in text.splitlines() if line]

    def read_item(self, line: str) -> str:
        return line

    def write(self, value: Any) -> str:
        return "\n".join(value)


class NamesField(ListField):
    def read_item(self, line: str) -> str:
        if len(line) > MAX_NAME:
            raise ValueError(f"“{line[:30]}…” is longer than {MAX_NAME} characters.")
        return line


def read_scope_text(text: str) -> str:
    scope = parse_scope(text)
    if scope.call_type and (codes := find_codes(text).codes):
        raise ValueError(f"“{text}” holds the code {codes[0]} among other text. Give one code.")
    return str(scope)


class ScopeField(LineField):
    """A row's code. “Deltas” is read as a code, and other words make a call type."""

    def read(self, text: str) -> str:
        code = read_scope_text(text)
        meant = read_scope(code).call_type and code_in_words(code)
        if not meant or (self.whole and self.whole().call_types.find(code)):
            return code
        return str(meant)


class ScopesField(NamesField):
    """The calls that a rule covers or leaves out. Lines that are `saved` keep their meaning."""

    saved: Collection[str] = ()

    def read(self, text: str) -> Any:
        codes: list[str] = []
        errors = []
        for line in super().read(text)[: _MOST_SCOPES + 1]:
            try:
                is_new = line not in self.saved
                codes += read_calls(self.whole(), line) if is_new and self.whole else [line]
            except ValueError as error:
                errors.append(str(error))
            if len(errors) == _MOST_ERRORS:
                break
        if errors:
            raise forms.ValidationError(errors)
        if len(codes) > _MOST_SCOPES:
            raise ValueError(f"Give at most {_MOST_SCOPES:,} lines.")
        return codes if codes == self.saved else list(dict.fromkeys(codes))

    def read_item(self, line: str) -> str:
        line = super().read_item(line)
        return line if self.whole else read_scope_text(line)


class LabelsField(TextField):
    def read(self, text: str) -> dict[str, str]:
        labels: dict[str, str] = {}
        for line in filter(None, text.splitlines()):
            name, equals, value = (part.strip() for part in line.partition("="))
            if not (name and equals) or len(name) > MAX_NAME:
                raise ValueError(f"Write “{line[:60]}” as a name, an equals sign and a value.")
            if name in labels:
                raise ValueError(f"The label {name} is given twice.")
            labels[name] = value
        return labels

    def write(self, value: Any) -> str:
        return "\n".join(f"{name} = {text}" for name, text in value.items())


class NamedNumbersField(ListField):
    def read(self, text: str) -> Any:
        return [msgspec.to_builtins(read_named_number(line)) for line in super().read(text)]

    def write(self, value: Any) -> str:
        return "\n".join(spell_named_number(NamedNumber(**named)) for named in value)


class ConditionField(LineField):
    """Also takes a case in words, just as an import does."""

    def use(self, outline: Matrix) -> None:
        super().use(outline)
        if outline.zones or outline.contingencies:
            self.suggest_tests()

    def suggest_tests(self) -> None:
        if (tests := escape(other_tests(self.outline))) not in self.help_text:
            own = self.help_text and f"{self.help_text.rstrip('.')}."
            self.help_text = format_html("{}{}", own, tests)

    def read(self, text: str) -> str:
        facts = self.outline.facts.values()
        for fact in (fact for fact in facts if fact.per_code):
            for choice in (choice for choice in fact.choices if fold(choice) == fold(text)):
                return f"{fact.key} = {quote(choice)}"
        try:
            return read_condition(self.outline, text)
        except Misnamed:
            raise
        except ValueError as error:
            known = ", ".join(self.outline.asked) or "none yet"
            cases = "; ".join(choice for fact in facts if fact.per_code for choice in fact.choices)
            cases = f" Or write one of its cases: {cases}." if cases else ""
            others = other_tests(self.outline)
            raise ValueError(f"{error} This draft's facts: {known}.{cases}{others}") from error


class UnitsField(LineField):
    """The page shows how its text is read while it is typed."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.widget = PlanInput(self.widget.attrs)

    def read(self, text: str) -> Any:
        return msgspec.to_builtins(read_plan(self.outline, text))

    def write(self, value: Any) -> str:
        lines = msgspec.convert(value, tuple[Line, ...])
        return PlanSpelling(self.outline.apparatus.values()).spell(lines)


class AlternativesField(LineField):
    """Apparatus types in order of preference, written with "or" between them."""

    def read(self, text: str) -> list[str]:
        spelling = PlanSpelling(self.outline.apparatus.values())
        return [spelling.read_name(name) for name in split_outside(text, " or ") if name]

    def write(self, value: Any) -> str:
        return " or ".join(map(PlanSpelling(self.outline.apparatus.values()).spell_name, value))
