"""One epsilon-constraint model as an LP or MPS file, for any solver."""

import re
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from talb.models.formulation import Formulation
from talb.models.question import Question
from talb.models.tightening import Tightening
from talb.models.windows import Windows

_COMMENT_MARKS = {"lp": "\\", "mps": "*"}
_LONGEST_NAME = 24
_LONGEST_COMMENT = 200


def export_model(question: Question) -> pyo.ConcreteModel:
    """The model for a file. It keeps every line, so that a row added to the file stays sound."""
    windows = Windows(question, Tightening(symmetry_breaking=False))
    if windows.empty:
        # There is no line, and the solver needs a variable for every task to find that out.
        windows = Windows(question, Tightening(symmetry_breaking=False, position_windows=False))
    model = pyo.ConcreteModel(name="talb")
    formulation = Formulation(model, windows, timed=True)
    model.assign.domain = pyo.Binary
    # A variable of its own, because not every solver reads a constant in the objective.
    model.unbalance = pyo.Var(domain=pyo.NonNegativeReals)
    model.unbalance_in_time_unit = pyo.Constraint(expr=model.unbalance == formulation.unbalance())
    model.objective.set_value(model.unbalance)
    return model


def model_file(model: pyo.ConcreteModel, question: Question, kind: str) -> bytes:
    """The content of an "lp" or "mps" file. It is all ASCII, whatever the task ids."""
    names = safe_names(task.id for task in question.problem.instance.tasks)

    def label(component: Any) -> str:
        family, index = component.parent_component().local_name, component.index()
        if index is None:
            return family
        parts = index if isinstance(index, tuple) else (index,)
        return f"{family}({','.join(str(names.get(part, part)) for part in parts)})"

    options = {"labeler": label} | ({"skip_objective_sense": True} if kind == "mps" else {})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{kind}")
        model.write(str(path), io_options=options)
        body = path.read_text()
    mark = _COMMENT_MARKS[kind]
    header = "".join(f"{mark} {text[:_LONGEST_COMMENT]}\n" for text in _comments(question, names))
    return (header + body).encode("ascii")


def safe_names(ids: Iterable[str]) -> dict[str, str]:
    """A distinct name for each id that LP and MPS allow. An id that is such a name keeps it."""
    plain = {task: _plain(task) for task in ids}
    names = {task: name for task, name in plain.items() if name == task}
    taken = set(names)
    for task, name in plain.items():
        if task not in names:
            options = (name if number == 1 else f"{name}_{number}" for number in count(1))
            names[task] = next(option for option in options if option not in taken)
            taken.add(names[task])
    return names


def _plain(task: str) -> str:
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", task) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9_.]+", "_", letters)[:_LONGEST_NAME] or "_"


def _comments(question: Question, names: dict[str, str]) -> Iterator[str]:
    problem = question.problem
    limit = f" on at most {problem.max_positions} positions" if problem.max_positions else ""
    yield f"talb: {problem.instance.name!a} at cycle time {problem.instance.cycle_time}"
    yield f"Least unbalance ({problem.measure}) with at most {question.count} workstations{limit}"
    yield f"The objective is in the instance's time unit; one tick is {problem.time(1)}"
    yield "assign(task,k): the task is at workstation k, numbered along the line"
    yield "right(k): workstation k is on the right. facing(k): k and k+1 share a position"
    for task, name in names.items():
        if name != task:
            yield f"{name} is task {task!a}"
