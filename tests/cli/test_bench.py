import json

import pandas as pd
import pytest


def test_the_papers_heuristics_on_two_instances(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    (tmp_path / "bad.csv").write_text("task,time\n1,-2\n")
    out = tmp_path / "out"
    command = ["bench", "P9", "P12", "--out", out, "--jobs", 1, "--seeds", 2, "--seed", 5]
    command += ["--cycle-time", 5, "--cycle-time", 6, "--reference-method", "milp"]
    status, text, err = cli(*command, tmp_path / "bad.csv")

    assert status == 0 and "bad.csv was left out" in err and "of 20 jobs, about" in err
    assert "16 runs of 2 methods on 4 instances, 4 with a proven reference" in text
    assert any(line.split()[:3] == ["eha", "4", "50%"] for line in text.splitlines())
    runs = pd.read_csv(out / "runs.csv")
    eha = runs[(runs["method"] == "eha") & (runs["seed"] == 6)]
    assert list(eha["front"]) == ["(4, 1)", "(3, 1)", "(6, 2)", "(5, 2)"]
    assert list(eha["reference_front"]) == ["(4, 1)", "(3, 1)", "(5, 0)", "(5, 0)"]
    assert all((out / name).stat().st_size for name in ("report.html", "summary.md", "summary.tex"))

    status, text, err = cli(*command, "--require-optimal", "--json", "--quiet")
    assert (status, json.loads(text)["computed"]) == (1, 0)
    assert "Not met: eha on P12 (cycle time 5, seed 5)" in err and "P9" not in err
    assert cli(*command, "--max-gap", "60%").status == 0
    assert cli(*command, "--max-gap", "60%", tmp_path / "bad.csv").status == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["gone.csv"], "there is no instance to run"),
        (["P9", "--jobs", 0], "jobs must be"),
        (["P9", "--reference-time-limit", 0], "time limit must be"),
        (["P9", "--against", "nothing"], "is not a file or folder"),
    ],
)
def test_bad_usage_leaves_no_folder(cli, tmp_path, arguments, message):
    status, _, err = cli("bench", *arguments, "--out", tmp_path / "out")
    assert status == 2 and message in err
    assert not (tmp_path / "out").exists()
