from dataclasses import replace

import talb
from talb.core.bounds import STATIC_SOURCES
from talb.verification import verification_summary, verify_bounds


def solver_bounds(result):
    return [bound for bound in result.bounds if bound.source not in STATIC_SOURCES]


def test_each_solver_is_checked_by_the_other():
    instance = talb.read("P19")
    for method, checker in (("auto", "HiGHS without presolve"), ("milp", "window-search")):
        result = talb.solve(instance, method, verify=True)
        assert result.complete and solver_bounds(result)
        assert {bound.confirmed_by for bound in solver_bounds(result)} == {checker}
        assert "NOT confirmed" not in verification_summary(result)


def test_a_false_bound_is_exposed_and_voided():
    weak = talb.solve(talb.read("P9", 4), "eha")
    for source in ("milp", "window-search"):
        bounds = [
            replace(bound, unbalance=2, source=source) if bound.workstations == 5 else bound
            for bound in weak.bounds
        ]
        checked = verify_bounds(replace(weak, bounds=tuple(bounds)))
        assert f"but {source} claimed" in checked.warnings[0]
        assert checked.front[0].unbalance == 1 and not solver_bounds(checked)
