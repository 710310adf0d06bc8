"""The shipped machines use only what a plug-in may, and all of that is explained."""

import ast
import importlib
import inspect
import re
from functools import cached_property
from types import FunctionType

import pytest

from docs.make_names import PUBLIC_MODULES, is_ours
from tests.support import ROOT

METHODS = (FunctionType, classmethod, property, cached_property)


def test_machines_import_only_public_names():
    private = []
    for path in (ROOT / "machines").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                private += [(path.name, each.name) for each in node.names if each.name.startswith("pipeline")]
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("pipeline"):
                public = importlib.import_module(node.module).__all__ if node.module in PUBLIC_MODULES else ()
                private += [(path.name, node.module, each.name) for each in node.names if each.name not in public]
    assert private == []


@pytest.mark.parametrize("name", PUBLIC_MODULES)
def test_each_public_name_and_its_methods_have_docstrings(name):
    module, bare = importlib.import_module(name), []
    for public, value in ((public, getattr(module, public)) for public in module.__all__):
        if is_ours(value):
            bare += [public] * (not has_own_docstring(value))
            for member, method in vars(value).items():
                is_own = is_ours(method) and not inspect.ismodule(method) and method.__module__ == value.__name__
                is_method = inspect.isclass(value) and isinstance(method, METHODS) and "<lambda>" not in repr(method)
                if (is_own or is_method) and member[0] != "_" and not inspect.getdoc(getattr(value, member)):
                    bare.append(f"{public}.{member}")
    assert bare == []


def test_every_shipped_warning_has_a_code():
    uncoded = [
        f"{path.name}:{node.lineno}"
        for package in ("pipeline", "machines")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and re.fullmatch(r"(?!console\.).*\.warn", ast.unparse(node.func))
        if "code" not in [each.arg for each in node.keywords]
    ]
    assert uncoded == []


def has_own_docstring(value):
    """Dataclasses and named tuples are given their signature if they have none."""
    return bool(value.__doc__) and not value.__doc__.startswith(f"{value.__name__}(")
