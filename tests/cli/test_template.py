import openpyxl
import pytest

import talb


@pytest.mark.parametrize("kind", ["xlsx", "csv", "tsv"])
def test_the_template_reads_as_it_stands(cli, tmp_path, kind):
    assert cli("template", "-o", tmp_path / f"a.{kind}").status == 0
    instance = talb.read(tmp_path / f"a.{kind}")
    assert (instance.cycle_time, len(instance.tasks), instance.notices) == (60, 6, ())


def test_typed_ids_and_lists_stay_text(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("template")
    sheet = openpyxl.load_workbook("tasks.xlsx")["Tasks"]
    assert [sheet.column_dimensions[letter].number_format for letter in "AE"] == ["@", "@"]


def test_a_filled_in_template_is_not_overwritten(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text("a day's typing")
    assert cli("template", path).status == 2
    assert path.read_text() == "a day's typing"
