"""Make the import paths of earlier releases lead where `released/moved.toml` says.

Nothing that the table names is imported until a program asks for it by its old name.
"""

import sys
import tomllib
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType


class _SecondName(Loader):
    """The module itself and not a copy, so that its classes and state are shared."""

    def __init__(self, path: str) -> None:
        self.path = path

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.path)


class _WithFormerNames(SourceFileLoader):
    homes: Mapping[str, str]

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)

        def former(name: str) -> object:
            if name in self.homes:
                return getattr(import_module(self.homes[name]), name)
            if name == "__all__":
                return [own for own in vars(module) if not own.startswith("_")] + [*self.homes]
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = former


class _Finder(MetaPathFinder):
    def __init__(self, modules: Mapping[str, str], names: Mapping[str, Mapping[str, str]]) -> None:
        self.modules, self.names = modules, names

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if fullname in self.modules:
            return ModuleSpec(fullname, _SecondName(self.modules[fullname]))
        spec = PathFinder.find_spec(fullname, path) if fullname in self.names else None
        if spec and spec.origin:
            spec.loader = loader = _WithFormerNames(fullname, spec.origin)
            loader.homes = self.names[fullname]
        return spec


def install() -> None:
    table = (Path(__file__).parent / "released/moved.toml").read_text("utf-8")
    sys.meta_path.insert(0, _Finder(**tomllib.loads(table)))
