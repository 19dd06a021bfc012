import json

import pytest

from abm.aggregate import anderson
from scenarios.papers import anderson as andersons_paper


def test_every_paper_is_reproduced_and_drawn(guayule, tmp_path, monkeypatch):
    monkeypatch.setattr("scenarios.figures.style.DPI", 40)
    run = guayule("reproduce", "--json", "--out", tmp_path / "papers")
    rows = json.loads(run.stdout)
    assert run.returncode == 0
    assert len({row["source"] for row in rows}) == 5
    assert {row["status"] for row in rows} == {"match", "erratum"}
    assert all(row["reason"] for row in rows if row["status"] == "erratum")
    assert rows[0]["published"] == 1.2124
    assert rows[0]["computed"] == pytest.approx(1.21242, abs=5e-6)
    drawn = {path.name.split("-")[0] for path in (tmp_path / "papers" / "figures").iterdir()}
    assert drawn == {"anderson", "barlow", "harte", "lacayo", "lewis"}


def test_a_faulty_model_fails_both_matches_and_errata(guayule, monkeypatch):
    monkeypatch.setattr("scenarios.verbs.reproduce.PAPERS", (andersons_paper,))
    monkeypatch.setattr(anderson, "years_to_exhaustion", lambda *_: 8)
    run = guayule("reproduce")
    failed = [line for line in run.stdout.splitlines() if line.strip().endswith("mismatch")]
    assert run.returncode == 1
    assert len(failed) == 5
    assert "1,500 t" in failed[-1]
