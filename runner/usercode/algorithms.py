"""A user's own algorithm, a variant of MOEA/D, or one of pymoo's: its settings, and the `Algorithm` that runs it."""

import functools
import importlib
import importlib.util
import inspect
import re
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from moealab.algorithms import MOEADVariant
from moealab.algorithms.custom.ask_tell import AskTellAlgorithm
from moealab.algorithms.custom.moead_variant_batch import HOOKS, VariantAlgorithm
from moealab.algorithms.custom.space import InvalidPoint
from moealab.algorithms.custom.user_class import UserClass, rehearse
from moealab.algorithms.moead import MOEAD
from moealab.algorithms.parts.algorithm import Algorithm
from moealab.algorithms.parts.component import Unsuited
from moealab.algorithms.preferences.aspirations import Aspirations
from moealab.core.errors import BadInput, unknown
from moealab.core.settings import plain, show, values_of
from moealab.problems import Problem
from .fingerprint import Fingerprint
from .loading import ExpectedObject, UserCode, describe_error
from .signatures import Key, constructor_settings, our_settings, settings_class

PYMOO = "pymoo:"
#: The algorithms of ours that run a user's class.
Adapter = AskTellAlgorithm | VariantAlgorithm
#: Keys that mean something else in a study file or in a run's identity.
RESERVED = ("name", "label", "sweep", "departures", "code", "revision", "pymoo")


class UserAlgorithm(UserCode[Any]):
    """A class with `ask` and `tell`. Its subclasses are the other kinds, each with its own source of settings."""

    paths: tuple[str, ...] = ()

    @functools.cached_property
    def kind(self) -> type:
        """The class of its settings: the user's keywords, and those of ours that apply."""
        keys = self.adapter_keys()
        for name in sorted(keys.keys() - self.keywords.keys()):
            if isinstance(getattr(self.content, name, None), int | float | str | list | tuple):
                raise BadInput(
                    f"{self.label} has an attribute {name}, which does not change the setting of that name. Make it a "
                    "keyword of __init__, or an annotated field under @dataclass."
                )
        for name, key in self.keywords.items():
            if name in RESERVED:
                raise BadInput(f"{self.label} has a keyword {name}, which has a meaning in study files. Rename it.")
            keys[name] = keys[name]._replace(default=key.default) if name in keys else key
        return settings_class(self.content.__name__ if isinstance(self.content, type) else "Settings", keys)

    @functools.cached_property
    def keywords(self) -> dict[str, Key]:
        """The settings that go to its constructor."""
        parameters = inspect.signature(self.content).parameters.values()
        needed = [parameter.name for parameter in parameters if _is_needed(parameter)]
        if len(needed) != 2:
            raise BadInput(
                f"{self.label} must take the problem, a random generator, and then only keywords with defaults, as in "
                f"__init__(self, problem, random, population=100). It needs {', '.join(needed) or 'no arguments'}."
            )
        keys, ours = constructor_settings(self.content, skipped=2), our_settings(Algorithm) | our_settings(Aspirations)
        ours["population"] = ours["population"]._replace(metadata={**ours["population"].metadata, "least": 1})
        for name in keys.keys() & {"population", "aspiration"}:
            keys[name] = ours[name]._replace(default=keys[name].default)
        return keys

    @property
    def origin(self) -> dict[str, Any]:
        """What, beside its settings, decides its results."""
        return {"code": self.code, "revision": self.adapter_class().revision}

    def adapter_class(self) -> type[Adapter]:
        return AskTellAlgorithm

    def adapter_keys(self) -> dict[str, Key]:
        """The settings that go to its `adapter_class`."""
        return {name: key for name, key in our_settings(self.adapter_class()).items() if name in ("external", "stream")}

    def adapter_arguments(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments of its `adapter_class`, from the values of all its settings."""
        return {name: values[name] for name in self.adapter_keys()}

    def configured(self, values: Mapping[str, Any], problem: Problem, budget: int) -> Adapter:
        """The algorithm with these values of all its settings, checked and rehearsed on the problem."""
        keywords = tuple((name, values[name]) for name in self.keywords)
        algorithm = (
            self.adapter_class().of(user=UserClass(self, keywords, budget), **self.adapter_arguments(values)).loaded()
        )
        algorithm.check(problem)
        try:
            with self.running():
                rehearse(algorithm.rehearsal, problem)
        except (Exception, SystemExit) as error:
            raise (Unsuited if isinstance(error, InvalidPoint) else BadInput)(describe_error(error)) from error
        return algorithm

    def described(self, algorithm: Adapter, problem: Problem) -> dict[str, Any]:
        """The settings of `configured` as data, with what each null comes to on this problem."""
        ours = {
            name: value for name, value in values_of(algorithm.resolved(problem)).items() if name in self.adapter_keys()
        }
        values = {name: plain(value) for name, value in algorithm.user.keywords} | ours
        return self.origin | values | {"population": values.get("population") or algorithm.schedule(problem).initial}


class UserVariant(UserAlgorithm):
    """A subclass of `MOEADVariant`."""

    paths = MOEAD.paths

    def adapter_class(self) -> type[Adapter]:
        return VariantAlgorithm

    def adapter_keys(self) -> dict[str, Key]:
        hooks = [hook for hook in HOOKS if hasattr(self.content, hook)]
        methods = [name for name, _ in inspect.getmembers(self.content, callable)]
        for hook in sorted(HOOKS.keys() - hooks):
            for near in (name for name in methods if name.startswith(hook[:5])):
                raise BadInput(f"{self.label} has a method {near}, which MOEA/D never calls. Did you mean '{hook}'?")
        if not hooks:
            raise BadInput(f"{self.label} must define one or more of the methods {', '.join(HOOKS)}.")
        replaced = {name for hook in hooks for name in HOOKS[hook]}
        return {name: key for name, key in our_settings(MOEAD).items() if name not in replaced}

    def adapter_arguments(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return super().adapter_arguments(values) | ({"mutation_rate": 0.0} if hasattr(self.content, "mutate") else {})


class PymooAlgorithm(UserAlgorithm):
    """A class of pymoo's algorithms, or an object of one, which has no settings of its own."""

    @functools.cached_property
    def keywords(self) -> dict[str, Key]:
        if not isinstance(self.content, type):
            return {}
        for name, parameter in inspect.signature(self.content).parameters.items():
            if _is_needed(parameter) and name != "ref_dirs":
                raise BadInput(
                    f"{self.label} needs {name}. Make an object of it in a file, and name it as file.py:name."
                )
        # A default of None stands for an object, such as an operator.
        keys = constructor_settings(self.content, skipped=0)
        return {name: key for name, key in keys.items() if key.default is not None and name != "pop_size"}

    @property
    def origin(self) -> dict[str, Any]:
        return super().origin | {"pymoo": version("pymoo")}

    def adapter_class(self) -> type[Adapter]:
        from moealab.algorithms.custom.pymoo_adapter import Pymoo

        return Pymoo

    def adapter_keys(self) -> dict[str, Key]:
        population = (
            {"population": our_settings(self.adapter_class())["population"]} if isinstance(self.content, type) else {}
        )
        return population | super().adapter_keys()


def user_algorithm(given: Any, folder: Path) -> UserAlgorithm:
    """From `file.py:Name`, where a relative path starts at `folder`; from `pymoo:Name`; or from the thing itself."""
    if isinstance(given, str) and given.lower().startswith(PYMOO):
        content = _of_pymoo(given[len(PYMOO) :])
        found = replace(
            UserAlgorithm.of(_EXPECTED, content, PYMOO + content.__name__), reference=PYMOO + content.__name__
        )
    elif isinstance(given, str):
        found = _with_late_imports(UserAlgorithm.load(_EXPECTED, given, folder))
    elif _kind_of(given):
        of_class = given if isinstance(given, type) else type(given)
        prefix = PYMOO if of_class.__module__.startswith("pymoo.") else ""
        found = UserAlgorithm.of(_EXPECTED, given, prefix + of_class.__name__)
    else:
        raise BadInput(
            f"algorithm={show(given)}: must be a name, file.py:Name or {_EXPECTED.described}. "
            "`moealab list algorithms` shows the names."
        )
    kind = _kind_of(found.content)
    assert kind is not None
    user = kind(**vars(found))
    user.kind  # noqa: B018  (its faults are reported now)
    return user


def _with_late_imports(user: UserAlgorithm) -> UserAlgorithm:
    """With the neighbours that its methods import counted in its digest."""
    if user.attachments is None:
        return user
    return replace(user, code=Fingerprint(user.code, list(user.attachments.files.values())).digest)


def _is_needed(parameter: inspect.Parameter) -> bool:
    is_rest = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not is_rest


def _kind_of(value: Any) -> type[UserAlgorithm] | None:
    is_class = isinstance(value, type)
    if any(base.__module__ == "pymoo.core.algorithm" for base in (value if is_class else type(value)).__mro__):
        return PymooAlgorithm
    if is_class and issubclass(value, MOEADVariant) and value is not MOEADVariant:
        return UserVariant
    return UserAlgorithm if is_class and all(callable(getattr(value, step, 0)) for step in ("ask", "tell")) else None


def _of_pymoo(name: str) -> type:
    """A multi-objective algorithm by the name of its class, in any letter case."""
    if not (spec := importlib.util.find_spec("pymoo")) or not spec.origin:
        raise BadInput(f"algorithm={PYMOO}{name} needs pymoo: pip install pymoo.")
    # Found by reading, since some of the modules import packages that need not be there.
    homes = {
        match: f"pymoo.algorithms.moo.{path.stem}"
        for path in sorted((Path(spec.origin).parent / "algorithms/moo").glob("*.py"))
        for match in re.findall(r"^class (\w+)\((?:\w*Algorithm|[A-Z0-9]+)\b(?<!ABC)", path.read_text("utf-8"), re.M)
    }
    for known, home in homes.items():
        if known.lower() == name.lower():
            try:
                return getattr(importlib.import_module(home), known)
            except Exception as error:
                raise BadInput(f"algorithm={PYMOO}{known}: {error}") from None
    raise unknown("algorithm of pymoo", name, homes)


_EXPECTED = ExpectedObject(
    key="algorithm",
    noun="class",
    described="a class with the methods ask and tell, a subclass of MOEADVariant, or an algorithm of pymoo",
    example="mine.py:Mine",
    fits=lambda value: _kind_of(value) is not None,
    fingerprint=Fingerprint,
)
