"""When someone else saved first, put both people's changes in the form and show where they meet."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import msgspec
from django import forms
from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.http import Http404, HttpRequest, QueryDict
from django.template.loader import select_template

from agencies.matrix.document.serialize import sha256

# A short hash of each field as the form first showed it.
FIELD = "_shown"
_MOST_LINES = 1000


class Difference(NamedTuple):
    """`yours` is None where only the other person changed the field."""

    label: str
    yours: str | None
    theirs: str


class TwoEditorsAdmin(admin.ModelAdmin):
    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: Any = None,
    ) -> Any:
        if object_id and FIELD in request.POST and "_saveasnew" not in request.POST:
            obj = self.get_object(request, unquote(object_id))
            if obj is None:  # Django's own redirect would pass for a save.
                raise Http404("It has been deleted.")
            if self.has_change_permission(request, obj):
                merge = Merge(request.POST, *self._as_saved(request, obj))
                if merge.is_needed:
                    request.POST = merge.run()  # type: ignore[assignment]
                    request.__dict__["met"] = merge.differences if merge.has_own else None
        return super().changeform_view(request, object_id, form_url, extra_context)

    def _as_saved(self, request: HttpRequest, obj: Any) -> tuple[Any, list[Any]]:
        formsets = [
            formset(instance=obj, queryset=inline.get_queryset(request))
            for formset, inline in self.get_formsets_with_inlines(request, obj)
        ]
        return self.get_form(request, obj, change=True)(instance=obj), formsets

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, *args, **kwargs)
        stop = request.__dict__.get("met") is not None
        return type(form.__name__, (_Stopped, form), {}) if stop else form

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        response: Any = super().render_change_form(request, context, *args, **kwargs)
        form, shown = context["adminform"].form, request.POST.get(FIELD)
        if context["original"] and not form.is_bound:
            shown = _hashes(form, [one.formset for one in context["inline_admin_formsets"]])
        names = response.template_name
        page = select_template([names] if isinstance(names, str) else names)
        response.context_data |= {"page": page, "shown": shown, "met": request.__dict__.get("met")}
        response.template_name = "admin/keeping/change_form.html"
        return response


class _Stopped(forms.BaseForm):
    def clean(self) -> dict[str, Any] | None:
        self.add_error(
            None,
            "Someone else saved this while you were editing, so nothing of yours is saved yet. "
            "The form now has your changes and theirs. Check it, and save again.",
        )
        return super().clean()


class Merge:
    """A field that one person changed takes their value. One that both changed keeps this one's."""

    def __init__(self, posted: QueryDict, form: Any, formsets: list[Any]) -> None:
        self.posted, self.data = posted, posted.copy()
        self.form, self.formsets = form, formsets
        self.differences: list[Difference] = []
        self.has_own = False
        self.data[FIELD] = now = _hashes(form, formsets)
        self.shown: dict[str, str] = {}
        with suppress(msgspec.DecodeError):
            self.shown = msgspec.json.decode(str(posted[FIELD]), type=dict[str, str])
        self.is_needed = bool(self.shown) and self.shown != json.loads(now)

    def run(self) -> QueryDict:
        for field in _fields(self.form):
            self.field(field, field.name, field.html_name, field.label)
        for formset in self.formsets:
            start = len(self.differences)
            self.lines(formset)
            if getattr(formset, "is_also_text", False):
                self.differences[start:] = [d for d in self.differences[start:] if d.yours]
        return self.data

    def field(self, field: Any, key: str, posted_as: str | None, label: str) -> None:
        """`posted_as` is None in a line that the other person added."""
        theirs = _texts(field.value())
        mine = self.value(field, posted_as) if posted_as else theirs
        mine_changed = posted_as is not None and _hash(mine) != self.shown.get(key, _hash([]))
        self.data.setlist(field.html_name, mine if mine_changed else theirs)
        self.has_own |= mine_changed and mine != theirs
        if _hash(theirs) != self.shown.get(key, _hash([])) and not field.is_hidden:
            yours = _words(field, mine) if mine_changed else None
            self.differences.append(Difference(label, yours, _words(field, theirs)))

    def value(self, field: Any, name: str) -> list[str]:
        return _texts(field.field.widget.value_from_datadict(self.posted, {}, name))

    def count(self, name: str) -> int:
        text = self.posted.get(name, "")
        return min(int(text), _MOST_LINES) if text.isdecimal() and len(text) < 9 else 0

    def lines(self, formset: Any) -> None:
        """Those that are saved come first, and then this person's others as new ones."""
        prefix, meta = formset.prefix, formset.model._meta
        starts = [f"{prefix}-{n}-" for n in range(self.count(f"{prefix}-TOTAL_FORMS"))]
        known = self.count(f"{prefix}-INITIAL_FORMS")
        mine = {self.posted.get(start + meta.pk.name, ""): start for start in starts[:known]}
        new = starts[known:]
        for name in [name for name in self.data if name.startswith(f"{prefix}-")]:
            del self.data[name]
        what = str(meta.verbose_name).capitalize()
        for number, form in enumerate(formset.initial_forms, 1):
            start = mine.pop(str(form.instance.pk), None)
            for field in _fields(form):
                key = f"{prefix}:{form.instance.pk}:{field.name}"
                label = f"{what} {number}: {field.label}"
                self.field(field, key, start and start + field.name, label)
        blank = [field for field in _fields(formset.empty_form) if not field.is_hidden]
        for pk, start in mine.items():
            values = {field.name: self.value(field, start + field.name) for field in blank}
            edited = any(
                _hash(v) != self.shown.get(f"{prefix}:{pk}:{n}") for n, v in values.items()
            )
            words = ", ".join(_words(f, values[f.name]) for f in blank if values[f.name])
            if not values.get("DELETE"):
                new += [start] * edited
                yours = words if edited else None
                self.differences.append(Difference(f"{what} “{words}”", yours, "Deleted"))
        saved = len(formset.initial_forms)
        for number, start in enumerate(new, saved):
            for field in blank:
                value = self.value(field, start + field.name)
                self.data.setlist(f"{prefix}-{number}-{field.name}", value)
                self.has_own |= value != _texts(field.value())
        self.data[f"{prefix}-INITIAL_FORMS"] = str(saved)
        self.data[f"{prefix}-TOTAL_FORMS"] = str(saved + len(new))


def _fields(form: Any) -> Iterator[Any]:
    apart = (forms.MultiWidget, forms.FileInput, forms.PasswordInput)
    return (f for f in form if not (f.field.disabled or isinstance(f.field.widget, apart)))


def _hashes(form: Any, formsets: list[Any]) -> str:
    fields = {field.name: field for field in _fields(form)}
    for formset in formsets:
        for line in formset.initial_forms:
            fields |= {f"{formset.prefix}:{line.instance.pk}:{f.name}": f for f in _fields(line)}
    return json.dumps({key: _hash(_texts(field.value())) for key, field in fields.items()})


def _texts(value: Any) -> list[str]:
    """A value as a browser would post it."""
    values = value if isinstance(value, list | tuple) else [value]
    texts = ("on" if v is True else str(v) for v in values if v is not None and v is not False)
    return sorted(filter(None, (text.replace("\r\n", "\n").strip() for text in texts)))


def _hash(texts: list[str]) -> str:
    return sha256(json.dumps(texts))[:12]


def _words(field: Any, texts: list[str]) -> str:
    if isinstance(field.field.widget, forms.CheckboxInput):
        return "Yes" if texts else "No"
    choices = {str(value): str(label) for value, label in getattr(field.field, "choices", ())}
    return ", ".join(choices.get(text, text) for text in texts)
