"""Checks the name that a user gives to a new file, and to the class or problem in it."""

import ast
import functools
import keyword
import re
import sys
from importlib.metadata import packages_distributions

from moealab.core.errors import BadInput


def check_module_name(name: str) -> None:
    """Refuse a name under which a Python file could not be imported, or would hide a module from scripts beside it."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,99}", name):
        raise BadInput(
            f"'{name}' cannot name a Python file in this folder. Use a letter and then up to 99 letters, digits and "
            "underscores, as in my_idea."
        )
    if keyword.iskeyword(name):
        raise BadInput(f"'{name}' is a keyword of Python. Choose another name, such as my_{name}.")
    for module in (name, name.lower()):  # some file systems ignore the case
        if module in _installed_modules():
            raise BadInput(f"{name}.py would hide Python's module {module}. Choose another name, such as my_{name}.")


def check_study_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,99}", name):
        raise BadInput(
            f"'{name}' cannot name a study file in this folder. Use up to 100 letters, digits, underscores and "
            "hyphens, as in my_study."
        )


def class_name(name: str) -> str:
    """The name of the class in a file of this name.

    >>> class_name("mine"), class_name("my_idea"), class_name("moead_DRA")
    ('Mine', 'MyIdea', 'MoeadDRA')
    """
    return "".join(word[:1].upper() + word[1:] for word in name.split("_"))


def check_unused(symbol: str, source: str, name: str) -> None:
    """Refuse a name for the class or the problem if the file's code uses it for something else."""
    used: set[str] = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Name):
            used.add(node.id)
        elif isinstance(node, ast.ClassDef | ast.FunctionDef | ast.alias):
            used.add(getattr(node, "asname", None) or node.name)
    if symbol in used or keyword.iskeyword(symbol):
        raise BadInput(f"{symbol} would have two meanings in {name}.py. Choose another name, such as my_{name}.")


@functools.cache
def _installed_modules() -> set[str]:
    return {"moealab", *sys.stdlib_module_names, *packages_distributions()}
