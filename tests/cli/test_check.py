import json

import pytest

import talb

# The layouts and scores that Jawahar, Ponnambalam, Sivakumar and Thangadurai (2014, CC BY) print
# for P19 in "Heuristics for Multiobjective Optimization of Two-Sided Assembly Line Systems".
PRINTED = {
    "table 3": (
        "1L 1; 1R 2; 2R 4; 3L 8 6; 4L 7; 5L 11; 5R 10 13; 6L 3 5; "
        "6R 14; 7L 9; 7R 17; 8L 12 16; 9L 15; 10L 18 19",
        (14, 4.8),
    ),
    "table 4": (
        "1L 1 3; 1R 2; 2R 4; 3L 8 7; 3R 6; 4L 11; 4R 10 13; 5L 5; "
        "5R 14; 6L 9; 6R 17; 7L 12 16; 8L 15; 9L 18 19",
        (14, 4.7),
    ),
    "table 5": (
        "1L 1 3; 1R 2; 2R 4; 3L 8 6; 4L 5 7; 5L 11; 5R 9; 6R 10 13; "
        "7L 12 16; 7R 14; 8L 15; 8R 17; 9L 18 19",
        (13, 4.8),
    ),
    "table 6": (
        "1L 1 3; 1R 2; 2R 4; 3L 8 6; 4L 5 7; 5L 9; 5R 10 13; "
        "6L 11; 7L 12 16; 7R 15 14; 8R 17; 9L 18 19",
        (12, 2.9),
    ),
    "table 7": (
        "1L 1 3; 1R 2; 2R 4; 3L 8 6; 4L 5 7; 5L 11; 5R 9; 6R 10 13; "
        "7L 12 16; 7R 15 14; 8R 17; 9L 18 19",
        (12, 2.9),
    ),
}


@pytest.fixture
def layout(tmp_path):
    def write(stations):
        rows = [
            f"{name[:-1]},{name[-1]},{task}"
            for name, *tasks in map(str.split, stations.split(";"))
            for task in tasks
        ]
        (tmp_path / "layout.csv").write_text("\n".join(["position,side,task", *rows]))
        return tmp_path / "layout.csv"

    return write


@pytest.mark.parametrize(("stations", "score"), PRINTED.values(), ids=PRINTED)
def test_the_printed_layouts_are_feasible_and_score_as_printed(cli, layout, stations, score):
    status, out, err = cli("check", "P19", layout(stations), "--json")
    document = json.loads(out)
    assert (status, err, document["feasible"]) == (0, "", True)
    assert (document["workstations"], document["unbalance"]) == score


def test_the_scores_and_the_line_are_shown(cli, layout):
    status, out, _ = cli("check", "P19", layout(PRINTED["table 4"][0]), "--measure", "max-idle")
    words = " ".join(out.split())
    assert status == 0
    assert "feasible workstations 14 unbalance 4.8 (max-idle; range is 4.7) positions 9" in words
    assert "loads 1.2 to 5.9 waiting 0 efficiency 70.1% smoothness 8.493" in words
    assert "9L [" in out


def test_every_violation_is_listed(cli, layout):
    status, out, _ = cli("check", "P9", layout("1L 4 2; 2L 1 [red]"), "--max-positions", 1)
    assert status == 1
    for violation in (
        "task [red] at 2L is not in the instance",
        "task 9 is not on the line",
        "task 2 is at 1L but must be on the right",
        "its predecessor 1 comes later",
        "past the limit of 1",
        "after the cycle time 4",
    ):
        assert violation in out


def test_all_lines_of_a_saved_result_are_checked(cli, tmp_path):
    path = tmp_path / "result.json"
    talb.save(talb.solve(talb.read("P12"), "eha"), path)
    document = json.loads(path.read_text())
    path.write_text(json.dumps(document | {"front": document["front"][:1] * 2}))
    assert "Feasible: 2 of 2 lines." in cli("check", "P12", path).out

    document = json.loads(path.read_text())
    del document["front"][1]["stations"][0]
    path.write_text(json.dumps(document))
    status, out, _ = cli("check", "P12", path, "--json")
    verdict = json.loads(out)
    assert (status, verdict["feasible"], verdict["name"]) == (1, False, "line 2")
    assert [line["feasible"] for line in verdict["lines"]] == [True, False]

    path.write_text(out)
    assert "Feasible: 1 of 2 lines." in cli("check", "P12", path).out


def test_another_cycle_time_is_pointed_out(cli, tmp_path):
    talb.save(talb.solve(talb.read("P9", 6), "eha"), tmp_path / "result.json")
    status, _, err = cli("check", "P9", tmp_path / "result.json")
    assert status == 1
    assert "solved at cycle time 6, but is read at 4" in err


def test_other_headers(cli, tmp_path):
    (tmp_path / "tasks.csv").write_text("id,time,side,description\nA,1,E,[bold]Weld\n")
    (tmp_path / "plan.csv").write_text("Takt,Seite,Nr\n1,R,A\n")
    files = tmp_path / "tasks.csv", tmp_path / "plan.csv", "--cycle-time", "1,5"
    assert "--layout-columns position=HEADER" in cli("check", *files).err
    status, out, _ = cli("check", *files, "--layout-columns", "position=Takt,side=Seite,task=Nr")
    assert status == 0
    assert "A: [bold]Weld" in out


def test_bad_input_is_no_finding(cli, layout):
    assert cli("check", "P9", "absent.csv").status == 2
    assert cli("check", "-", "-").status == 2
    assert cli("check", "P9", layout("1L 1"), "--measure", "spread").status == 2
