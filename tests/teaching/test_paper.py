import json
import re
from dataclasses import replace

import pytest
from cases import PAPER_CASES

import talb
from talb.teaching import table11


@pytest.mark.parametrize(
    ("ours", "expected"),
    [
        (((6, 2), (7, 1)), "same"),
        (((6, 1),), "better"),
        (((5, 9), (6, 2), (7, 1)), "better"),
        (((6, 2),), "worse"),
        ((), "worse"),
        (((5, 2),), "mixed"),
    ],
)
def test_fronts_are_compared_by_dominance(ours, expected):
    assert table11.compare(ours, ((6, 2), (7, 1))) == expected


def test_the_transcription_agrees_with_the_expected_fronts():
    for row, case in zip(table11.published_table()["cases"], PAPER_CASES, strict=True):
        assert (row["instance"], row["cycle_time"]) == (case["instance"], case["cycle_time"])
        assert len(row["saa-n2"]) == len(row["saa-n3"]) == 5
        best = table11._without_noise(talb.read(row["instance"]), row["eha"] or min(row["saa-n3"]))
        assert [list(point) for point in best] == case["published"]


def test_json_holds_computed_fronts_beside_published_ones(cli):
    status, out, _ = cli("paper", "P9", "p12", "--json", "--seed", 3)
    document = json.loads(out)
    assert (status, document["format"], document["version"]) == (0, "talb-paper", 1)
    for case, expected in zip(document["cases"], PAPER_CASES[:6], strict=True):
        eha, quick, slow = case["methods"]
        assert case["reference"] == {"front": expected["range"], "complete": True}
        assert eha["published"][0]["front"] == expected["published"]
        assert eha["recomputed"][0]["front"] == expected["eha"]
        assert eha["recomputed"][0]["true_front"] == (expected["eha"] == expected["range"])
        assert (quick["name"], slow["name"]) == ("saa-n2", "saa-n3")
        assert [run["seed"] for run in slow["recomputed"]] == [3, 4, 5, 6, 7]
    differences = [case["methods"][0]["difference"] for case in document["cases"]]
    assert differences == ["worse", "same", "same", "worse", "same", "better"]


def test_the_table_labels_what_is_published_and_marks_differences(cli):
    status, out, _ = cli("paper", "P9")
    assert status == 0
    assert re.search(r"true front +method +published +recomputed", out)
    assert re.search(r"P9 at 4 +\(5, 1\) +EHA +\(5, 1\)\* +\(5, 2\) +worse", out)
    assert "Jawahar" in out


def test_an_unproven_reference_is_never_called_the_true_front(cli, monkeypatch):
    def unproven(instance, method, **options):
        return replace(talb.solve(instance, "eha"), complete=False, status="time-limit")

    monkeypatch.setattr(table11, "solve", unproven)
    out = cli("paper", "P19").out
    assert "not proven" in out and "cut short" in out
    assert ")*" not in out


def test_ctrl_c_keeps_the_finished_cases(cli, monkeypatch):
    def until_the_second_case(instance, method, **options):
        if instance.cycle_time == 5:
            raise KeyboardInterrupt
        return talb.solve(instance, "eha")

    monkeypatch.setattr(table11, "solve", until_the_second_case)
    status, out, _ = cli("paper", "--json")
    assert (status, len(json.loads(out)["cases"])) == (130, 1)


def test_an_instance_that_is_not_in_the_table(cli):
    status, _, err = cli("paper", "P65")
    assert status == 2
    assert "Table 11 has no P65" in err
