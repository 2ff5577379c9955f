import io
import json
import os
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

from tests.conftest import ROOT
from tests.routing.cdp.instances import document


@pytest.fixture(autouse=True)
def instance_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.json").write_text(json.dumps(document()))
    (tmp_path / "hard.json").write_text(json.dumps(document(required_stops=[[2, 20]])))


def test_the_solution_is_written_and_summed_up(tmp_path):
    said = io.StringIO()
    call_command("solve", "in.json", "--out", "out.json", stdout=said)
    solution = json.loads((tmp_path / "out.json").read_text())
    assert set(solution) == {"shifts", "routes", "prize", "bound"}
    assert (solution["routes"], solution["prize"]) == ([[[1, 30], [2, 15]]], 918)
    assert "Prize 918" in said.getvalue()


@pytest.mark.parametrize("shifts", [["30,0"], ["30", "0"]])
def test_shifts_stand_in_for_those_of_the_file(tmp_path, shifts):
    call_command("solve", "in.json", "--out", "out.json", "--shifts", *shifts)
    solution = json.loads((tmp_path / "out.json").read_text())
    assert (solution["shifts"], solution["routes"]) == ([30, 0], [[[1, 15]], []])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.json --out out.json", "missing.json: No such file"),
        ("hard.json --out out.json", "required stop A/7 è"),
        ("in.json --out nowhere/out.json", "no folder nowhere"),
        ("in.json --out .", "is a folder"),
        ("in.json --out in.json", "overwrite the instance"),
        ("in.json --out out.json --shifts 3h", "--shifts"),
        ("in.json --out out.json --shifts 99999999999", "shifts"),
        ("in.json --out out.json --seconds nan", "--seconds"),
        ("in.json --out out.json --method magic", "--method"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, arguments, message):
    with pytest.raises(CommandError, match=message):
        call_command("solve", *arguments.split())
    assert not (tmp_path / "out.json").exists()


def test_the_independent_checker_accepts_a_city_solved_with_no_database(datasets, tmp_path):
    bari = datasets / "cdp" / "bari.json.gz"
    command = [sys.executable, ROOT / "manage.py", "solve", bari, "--out", "out.json", "--seconds", "0.5"]
    subprocess.run(command, check=True, env=os.environ | {"STOPCHECK_HOME": str(tmp_path / "home")})
    verdict = subprocess.check_output([sys.executable, datasets / "tools" / "check_solution.py", bari, "out.json"])
    assert verdict.startswith(b"feasible")
    assert not list(tmp_path.glob("home/*.sqlite*"))
