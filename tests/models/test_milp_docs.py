import re
from dataclasses import fields
from pathlib import Path

import pyomo.environ as pyo

import talb
from talb.core.problem import Problem
from talb.models.formulation import Formulation
from talb.models.question import Question
from talb.models.tightening import Tightening
from talb.models.windows import Windows

PAGE = (Path(__file__).parents[2] / "docs" / "milp.md").read_text(encoding="utf-8")


def test_the_page_names_every_variable_constraint_and_idea():
    model = pyo.ConcreteModel()
    question = Question(Problem(talb.read("P9")), 5, at_most=True)
    Formulation(model, Windows(question, Tightening()))
    names = {part.name for part in model.component_objects((pyo.Var, pyo.Constraint))}
    names |= {field.name for field in fields(Tightening)}
    assert names - set(re.findall(r"`(\w+)[`\[]", PAGE)) == set()


def test_the_example_runs(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out.startswith("optimal Feasible: workstations 12")
