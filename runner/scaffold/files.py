"""Makes the text of a new algorithm, problem or study, and writes it without touching any file that exists."""

from pathlib import Path
from typing import NamedTuple

import jinja2

from moealab.core.errors import BadInput
from moealab.runner.study import catalogue
from .copies import renamed, source_with_defaults
from .names import check_module_name, check_study_name, check_unused, class_name

#: Stands for the user's class or problem while the other names in its file are looked for.
_PLACEHOLDER = "_"


class NewFile(NamedTuple):
    name: str
    text: str
    commands: list[str]  # what to type next

    def write(self) -> None:
        """Create the file in the working directory. Opening it exclusively also refuses a link, even a broken one."""
        path = Path(self.name)
        try:
            file = path.open("x", encoding="utf-8")
        except FileExistsError:
            raise BadInput(f"{self.name} exists already, and is left as it is. Choose another name.") from None
        try:
            with file:
                file.write(self.text)
        except OSError:  # the disk is full, say, and a part of the file would block the next attempt
            path.unlink()
            raise


def new_algorithm(name: str, host: str | None = None) -> NewFile:
    """A copy of the shipped algorithm `host`, or else a small algorithm in numpy."""
    check_module_name(name := name.removesuffix(".py"))
    file, symbol = f"{name}.py", class_name(name)
    if host is None:
        check_unused(symbol, _rendered("algorithm.py", file=file, symbol=_PLACEHOLDER), name)
        text = _rendered("algorithm.py", file=file, symbol=symbol)
    else:
        source, original = source_with_defaults(host := catalogue.require("algorithm", host))
        check_unused(symbol, renamed(source, original, _PLACEHOLDER), name)
        text = _rendered(
            "copy.py", file=file, symbol=symbol, host=host, source=renamed(source, original, symbol).strip()
        )
    run = f"moealab run algorithm={host or 'nsga2'},{file}:{symbol} problem=zdt1,zdt3 seeds=20"
    return NewFile(file, text, [f"moealab check {file}:{symbol}", run])


def new_problem(name: str) -> NewFile:
    check_module_name(name := name.removesuffix(".py"))
    file = f"{name}.py"
    check_unused(name, _rendered("problem.py", file=file, symbol=_PLACEHOLDER), name)
    run = f"moealab run algorithm=moead,nsga2 problem={file}:{name} seeds=10 evaluations=10000"
    return NewFile(file, _rendered("problem.py", file=file, symbol=name), [run])


def new_study(name: str) -> NewFile:
    check_study_name(name := name.removesuffix(".yaml"))
    file = f"{name}.yaml"
    return NewFile(file, _rendered("study.yaml", file=file), [f"moealab run study={file}"])


def _rendered(template: str, **values: str) -> str:
    text = (Path(__file__).parent / "templates" / f"{template}.jinja").read_text("utf-8")
    return jinja2.Template(text, keep_trailing_newline=True, undefined=jinja2.StrictUndefined).render(values)
