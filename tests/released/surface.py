"""Everything that a program can lean on: Python names, commands with their flags, and routes.

`python -m tests.released.surface` prints it. A later release's `surface-N.json` keeps its commands
and routes, and of its names only those that docs/python.md lists.
"""

import ast
import inspect
import json
import os
from enum import Enum
from importlib import import_module
from pathlib import Path

import django
from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver

PACKAGES = ("agencies", "dispatchmatrix", "protocols")
_PREFIXES = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def parameters(thing):
    """As they are written, with `=` after one that has a default, and `*` before keywords."""
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    words = []
    for one in found:
        if one.kind is one.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        default = "" if one.default is one.empty else "="
        words.append(_PREFIXES.get(one.kind, "") + one.name + default)
    return words


def shape(thing):
    if isinstance(thing, Enum):
        return f"= {thing.value}"
    is_ours = str(getattr(thing, "__module__", "")).startswith(PACKAGES)
    is_enum = inspect.isclass(thing) and issubclass(thing, Enum)
    return f"({' '.join(parameters(thing))})" if is_ours and callable(thing) and not is_enum else ""


def _defined(body, prefix=""):
    for node in body:
        names = []
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names = [node.name]
        elif isinstance(node, ast.Assign) or (isinstance(node, ast.AnnAssign) and node.value):
            targets = getattr(node, "targets", None) or [node.target]
            names = [n.id for one in targets for n in ast.walk(one) if isinstance(n, ast.Name)]
        for name in names:
            # Django takes a model's Meta away from its class.
            if not name.startswith("_") and name != "Meta":
                yield prefix + name
                if isinstance(node, ast.ClassDef):
                    yield from _defined(node.body, f"{prefix}{name}.")


def find(module, dotted):
    thing = import_module(module)
    for name in dotted.split("."):
        fields = getattr(thing, "__dataclass_fields__", {})
        thing = fields[name] if name in fields else getattr(thing, name)
    return thing


def _offered(module, file):
    names = [*_defined(ast.parse(file.read_text("utf-8")).body)]
    for name in sorted({*names, *vars(import_module(module)).get("__all__", ())}):
        try:
            yield name, shape(find(module, name))
        except AttributeError:
            continue  # A form's field, which Django takes away from its class.


def names():
    root = Path(import_module(PACKAGES[0]).__file__).parent.parent
    files = sorted(file for package in PACKAGES for file in (root / package).rglob("*.py"))
    modules = {
        ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): file
        for file in files
        if "migrations" not in file.parts
    }
    # Importing it starts a worker's threads.
    del modules["dispatchmatrix.wsgi"]
    return {module: dict(_offered(module, file)) for module, file in modules.items()}


def commands():
    """Each one's arguments: how many values it takes, and `!` if it is required."""
    found = {}
    for name, app in sorted(get_commands().items()):
        if app in PACKAGES:
            actions = load_command_class(app, name).create_parser("", name)._actions
            found[name] = {
                flag: f"{1 if action.nargs is None else action.nargs}{'!' * action.required}"
                for action in actions
                for flag in action.option_strings or [action.dest]
            }
    return found


def routes(patterns=None, prefix=""):
    for one in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(one, URLResolver):
            yield from routes(one.url_patterns, f"{prefix}{one.pattern}")
        else:
            yield f"{prefix}{one.pattern}"


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    surface = {"names": names(), "commands": commands(), "routes": sorted(set(routes()))}
    print(json.dumps(surface, indent=1, ensure_ascii=False))
