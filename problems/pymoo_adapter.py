"""`from_pymoo`, which wraps a pymoo problem as a `Problem`. pymoo is imported only to look a problem up by name."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from moealab.core.errors import BadInput
from .problem import Adapter, Problem

#: An equality constraint counts as met within this, as it does in pymoo.
EQUALITY_TOLERANCE = 1e-4
_WHOLE = ("Integer", "Binary", "Choice")


def is_pymoo(problem: Any) -> bool:
    """Whether this is an instance of pymoo's `Problem`."""
    return any(kind.__module__ == "pymoo.core.problem" for kind in type(problem).__mro__)


def from_pymoo(problem: Any, **options: Any) -> Problem:
    """Wrap a pymoo problem as a `Problem`. Give an instance, or a name that pymoo's `get_problem` knows.

    `options` are passed on to `Problem`, for example `names` or `permutation`. pymoo downloads some of its true Pareto
    fronts, so the front is used only if you ask for it with `front=problem.pareto_front`.
    """
    name = problem if isinstance(problem, str) else type(problem).__name__
    problem = _named(problem) if isinstance(problem, str) else problem
    if not is_pymoo(problem):
        raise BadInput(f"from_pymoo({problem!r}): must be an instance of pymoo's Problem, or the name of one.")
    if problem.n_obj < 2:
        raise BadInput(f"pymoo's {name} has one objective, and moealab needs two or more.")
    variables = {} if "permutation" in options or "bits" in options else _variables(problem, name)
    count = problem.n_ieq_constr + problem.n_eq_constr
    given = {"objectives": problem.n_obj, "constraints": count or None, "name": name, **variables}
    return Problem(_Evaluator(problem), **given | options)


class _Evaluator(Adapter):
    """Evaluates a pymoo problem, and returns its objectives and constraints side by side."""

    def __init__(self, problem: Any) -> None:
        # Without the fronts that pymoo has remembered, which would count in a run's id.
        self.problem = copy.copy(problem)
        vars(self.problem).pop("cache", None)
        # Copying drops the attributes that pymoo excludes from pickles, so put them back.
        vars(self.problem).update({key: getattr(problem, key, None) for key in _excluded(problem)})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self.problem.elementwise and (self.problem.elementwise_runner is None or _has_pool(self.problem)):
            self.problem.elementwise_runner = _in_turn

    def __call__(self, X: np.ndarray) -> np.ndarray:
        points: Any = X
        if declared := getattr(self.problem, "vars", None):
            rows = [{key: _value(declared[key], value) for key, value in zip(declared, x, strict=True)} for x in X]
            points = np.array(rows, dtype=object)
        elif _number_kind(self.problem) in "biu":
            points = X.astype(self.problem.vtype)
        if self.problem.n_ieq_constr:
            columns, found = self._with_inequalities(points)
        else:
            found = self.problem.evaluate(points, return_as_dictionary=True)
            columns = [found["F"]]
        return np.hstack([*columns, np.abs(found["H"]) - EQUALITY_TOLERANCE] if self.problem.n_eq_constr else columns)

    def _with_inequalities(self, points: Any) -> tuple[list[np.ndarray], dict[str, Any]]:
        """`F` and `G`, and all that pymoo found. It turns truth values into floats, so `G` is looked at before that."""
        problem, before = self.problem, {}

        def do(*arguments: Any, **keywords: Any) -> dict[str, Any]:
            del problem.do  # at once, as a parallel runner pickles the problem
            out: dict[str, Any] = problem.do(*arguments, **keywords)
            before.update(out)
            return out

        problem.do = do
        try:
            found = problem.evaluate(points, return_as_dictionary=True)
        finally:
            vars(problem).pop("do", None)
        is_boolean = getattr(before.get("G"), "dtype", None) == np.bool_ and np.array_equal(found["G"], before["G"])
        return [found["F"], before["G"].astype(object) if is_boolean else found["G"]], found

    def constraint_labels(self) -> tuple[str, ...]:
        counts = {"G": self.problem.n_ieq_constr, "H": self.problem.n_eq_constr}
        return tuple(f"{key}[{index}]" for key, count in counts.items() for index in range(count))

    def notes(self, problem: Problem) -> list[str]:
        theirs, notes = self.problem, []
        calculation = type(theirs)._calc_pareto_front.__module__, type(theirs).pareto_front.__module__
        if problem._front is None and not all(module.startswith("pymoo.") for module in calculation):
            notes.append(
                "Its pareto_front is not used. To use it, pass from_pymoo(problem, front=problem.pareto_front)."
            )
        if theirs.callback is not None:
            notes.append(
                "Its callback is called at each evaluation with the points of several runs, in the process that works "
                "them. What it collects there does not come back from a worker."
            )
        if theirs.elementwise and _has_pool(theirs):
            notes.append(
                "Its elementwise_runner is used only with executor=inline. The pool cannot be sent to a worker, which "
                "evaluates the points in turn."
            )
        if excluded := _excluded(theirs):
            notes.append(
                f"What its exclude_from_serialization lists ({', '.join(excluded)}) does not count in a run's id, "
                "and is None in a worker. Use executor=inline if the evaluation needs it."
            )
        if theirs.requires_kwargs:
            notes.append("It has requires_kwargs=True, but its evaluation gets no keywords, not even the algorithm.")
        if hasattr(theirs, "tic"):
            notes.append("It is a dynamic problem, but its time is never advanced: all runs solve it as it stands.")
        if theirs.vtype is not None and not getattr(theirs, "vars", None) and not _is_number_type(theirs.vtype):
            notes.append(f"Its vtype={theirs.vtype!r} is not followed, as it is none of the types bool, int and float.")
        return [*notes, *_unused_bounds(theirs, problem)]


def _excluded(problem: Any) -> list[str]:
    return list(getattr(problem, "exclude_from_serialization", None) or ())


def _has_pool(problem: Any) -> bool:
    """Whether it has one of pymoo's parallel runners, which leave their pool behind when they are pickled."""
    return any(kind.__module__.startswith("pymoo.parallel") for kind in type(problem.elementwise_runner).__mro__)


def _in_turn(function: Callable[[Any], Any], points: Any) -> list[Any]:
    return [function(point) for point in points]


def _unused_bounds(theirs: Any, ours: Problem) -> list[str]:
    """A note if `xl` and `xu` are narrower than the bounds in use, which come from bits or declared variables."""
    declared = getattr(theirs, "vars", None)
    for given, used, further in (theirs.xl, ours.lower, np.greater), (theirs.xu, ours.upper, np.less):
        values = [given.get(key) for key in declared] if declared and isinstance(given, dict) else given
        bounds = np.array(values, dtype=np.float64)  # None becomes NaN, which differs from nothing
        if (declared or ours.bits) and bounds.size in (1, len(used)) and further(bounds, used).any():
            source = "its vars have" if declared else "a bit has"
            return [f"Its xl and xu are not used: the search keeps to the wider bounds that {source}."]
    return []


def _named(name: str) -> Any:
    try:
        from pymoo.problems import get_problem
    except ImportError:
        raise BadInput(f"the problem {name} needs pymoo. Install it with: pip install pymoo") from None
    try:
        return get_problem(name)
    except TypeError as error:
        raise BadInput(
            f"pymoo's {name} needs arguments ({error}). Make it in a file of yours, and name it as file.py:name."
        ) from None
    except Exception as error:  # pymoo raises the bare class
        raise BadInput(f"pymoo cannot make the problem '{name}': {error}") from None


def _is_number_type(vtype: Any) -> bool:
    return isinstance(vtype, type | np.dtype) and np.dtype(vtype).kind in "biuf"


def _number_kind(problem: Any) -> str:
    return np.dtype(problem.vtype).kind if isinstance(problem.vtype, type | np.dtype) else "f"


def _variables(problem: Any, name: str) -> dict[str, Any]:
    """The arguments of `Problem` that describe a point."""
    if declared := getattr(problem, "vars", None):
        lower, upper = zip(*map(_bounds, declared.values()), strict=True)
        whole = [index for index, variable in enumerate(declared.values()) if _class_of(variable) in _WHOLE]
    elif _number_kind(problem) == "b":
        return {"bits": problem.n_var}
    else:
        lower, upper = problem.xl, problem.xu
        whole = list(range(problem.n_var)) if _number_kind(problem) in "iu" else []
    if any(bound is None or None in np.ravel(bound).tolist() for bound in (lower, upper)):
        raise BadInput(f"pymoo's {name} lacks bounds. Give it xl and xu, or use from_pymoo(problem, permutation=n).")
    return {"lower": lower, "upper": upper, "integer": whole}


def _class_of(variable: Any) -> str:
    """The name of pymoo's class of variable, of which this may be a subclass."""
    return next(kind.__name__ for kind in type(variable).__mro__ if kind.__module__.startswith("pymoo."))


def _bounds(variable: Any) -> tuple[float, float]:
    """The bounds of one of pymoo's variables. A choice is stored as the index of its option."""
    if _class_of(variable) == "Choice":
        return 0, len(variable.options) - 1
    return (0, 1) if _class_of(variable) == "Binary" else variable.bounds


def _value(variable: Any, value: float) -> Any:
    return variable.options[int(value)] if _class_of(variable) == "Choice" else variable.vtype(value)
