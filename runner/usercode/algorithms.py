"""A user's own algorithm, or one of pymoo's: its settings, and the `Algorithm` that runs it."""

import functools
import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from moealab.algorithms.custom.ask_tell import AskTellAlgorithm
from moealab.algorithms.custom.moead_variant_batch import VariantAlgorithm
from moealab.algorithms.custom.nsga2_variant_batch import NSGA2VariantAlgorithm
from moealab.algorithms.custom.space import InvalidPoint
from moealab.algorithms.custom.user_class import UserClass, rehearse
from moealab.algorithms.parts.algorithm import Algorithm
from moealab.algorithms.parts.component import Unsuited
from moealab.algorithms.preferences.aspirations import Aspirations
from moealab.core.errors import BadInput
from moealab.core.settings import plain, values_of
from moealab.problems import Problem
from .loading import UserCode, describe_error
from .signatures import Key, constructor_settings, our_settings, settings_class

#: The algorithms of ours that run a user's class.
Adapter = AskTellAlgorithm | VariantAlgorithm | NSGA2VariantAlgorithm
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

    def configured(self, values: Mapping[str, Any], problem: Problem, budget: int) -> Algorithm:
        """The algorithm with these values of all its settings, checked and rehearsed on the problem."""
        with self.running(), _as_bad_input():
            algorithm = self.build_algorithm(values, budget)
            algorithm.check(problem)
            self.rehearse(algorithm, problem, budget)
        return algorithm

    def build_algorithm(self, values: Mapping[str, Any], budget: int) -> Algorithm:
        keywords = tuple((name, values[name]) for name in self.keywords)
        user = UserClass(self, keywords, budget)
        return self.adapter_class().of(user=user, **self.adapter_arguments(values)).loaded()

    def rehearse(self, algorithm: Any, problem: Problem, budget: int) -> None:
        rehearse(algorithm.rehearsal, problem)

    def described(self, algorithm: Any, problem: Problem) -> dict[str, Any]:
        """The settings of `configured` as data, with what each null comes to on this problem."""
        ours = {
            name: value for name, value in values_of(algorithm.resolved(problem)).items() if name in self.adapter_keys()
        }
        values = {name: plain(value) for name, value in algorithm.user.keywords} | ours
        return self.origin | values | {"population": values.get("population") or algorithm.schedule(problem).initial}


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


@contextmanager
def _as_bad_input() -> Iterator[None]:
    """Turn what a user's code raises before the runs into a refusal that names the user's file and line."""
    try:
        yield
    except Unsuited:
        raise
    except (Exception, SystemExit) as error:
        raise (Unsuited if isinstance(error, InvalidPoint) else BadInput)(describe_error(error)) from error


def _is_needed(parameter: inspect.Parameter) -> bool:
    is_rest = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not is_rest
