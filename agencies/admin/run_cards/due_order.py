"""The field in which a card's order is typed, pasted or picked."""

import re
from collections.abc import Iterator
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from agencies.admin.editing import fields
from agencies.matrix.engine.facts import did_you_mean
from protocols.text import fold

_MOST_ERRORS = 10


class DueOrderInput(forms.Textarea):
    stations: tuple[str, ...] = ()

    class Media:
        js = ("agencies/editing/due_order.js",)

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        context = {"text": super().render(name, value, attrs, renderer), "stations": self.stations}
        return render_to_string("admin/run_cards/due_order.html", context)


class DueOrderField(fields.ListField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.widget = DueOrderInput({"rows": 14, "spellcheck": "false"})
        self.names: dict[str, str] = {}

    def offer(self, stations: list[str], call_signs: list[str]) -> None:
        self.widget.stations = tuple(stations)
        self.names = {fold(name): name for name in (*call_signs, *stations)}

    def clean(self, value: Any) -> Any:
        """A row pasted from a spreadsheet has tabs between its cells."""
        return super().clean((value or "").replace("\t", "\n"))

    def read(self, text: str) -> Any:
        due, errors = [], []
        for typed in self.entries(text):
            if (name := self.names.get(fold(typed))) is None:
                hint = did_you_mean(typed, self.names.values())
                errors.append(f"This draft has no station or call sign “{typed[:80]}”. {hint}")
            elif name in due:
                errors.append(f"{name} is listed twice. Keep one.")
            else:
                due.append(name)
            if len(errors) == _MOST_ERRORS:
                break
        if errors:
            raise forms.ValidationError(list(dict.fromkeys(errors)))
        return due

    def entries(self, text: str) -> Iterator[str]:
        for line in text.splitlines():
            parts = [line] if fold(line) in self.names else re.split("[,;]", line)
            yield from filter(None, map(str.strip, parts))
