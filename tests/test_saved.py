"""Files that earlier releases wrote. They are never rewritten, and must always open whole."""

import json
import shutil
from pathlib import Path

import talb

VERSION_1 = Path(__file__).parent / "saved" / "version-1"


def test_a_version_1_result_opens_whole():
    result = talb.load(VERSION_1 / "result.json")
    assert result.instance == talb.read("P19") and result.complete
    assert [(p.workstations, p.unbalance, p.proven) for p in result.front] == [(12, 2.8, True)]
    assert result.bounds[11].confirmed_by == "plain-search"


def test_a_version_1_certificate_opens_whole():
    certificate = talb.load(VERSION_1 / "certificate.json")
    assert certificate.reference.complete and certificate.candidate("saa").history
    point = certificate.candidate("eha").points[0]
    assert (point.workstations, point.unbalance, point.verdict) == (5, 2, "dominated")


def test_a_version_1_campaign_is_resumed(tmp_path):
    folder = shutil.copytree(VERSION_1 / "campaign", tmp_path / "campaign")
    saved = {path: path.read_bytes() for path in folder.glob("r*/*.json")}
    campaign = talb.bench("P9", folder, against=["rpw"])
    assert len(campaign.runs) == 1 and len(saved) == 2
    assert all(path.read_bytes() == content for path, content in saved.items())
    assert json.loads((folder / "campaign.json").read_text())["format"] == "talb-campaign"
    assert talb.load(next(folder.glob("fronts/*.json"))).complete
