import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import burnin
from burnin.data.journal import journal
from burnin.study import batch_files, batching
from tests.cli.running import run
from tests.support import ROOT, close

STUDY = """
[population]
life = { family = "weibull", shape = 2.5, scale = 1000 }
[[policy]]
kind = "age-replacement"
age = { min = 0, max = inf }
planned_cost = 1
failure_cost = 5
"""
SHAPE, AGE, BEST = "population.life.shape", "age_replacement.age", 493.046957597
#: A frailty's parameters are not solved as arrays, so each row is a piece of its own.
SLOW = ["--set", 'population.frailty={family="gamma",shape=9,scale=0.1}']
TEXTS = ["007", "1E5", "Total", "# a remark", "=1+1", "@SUM(A1)", "-2+3", "-2", "<r>&</r>", "größe", "NA", "{=A1}"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(STUDY)


def batch(table="rows.csv", out="out.csv", *options):
    status, printed, errors = run("batch", "study.toml", table, "-o", out, "--json", *options)
    assert status == 0, errors
    return json.loads(printed)


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rows.csv", {}),
        ("rows.csv", {"sep": ";", "decimal": ",", "encoding": "cp1252"}),
        ("rows.txt", {"sep": "\t", "encoding": "utf-16", "lineterminator": "\r\n"}),
        ("rows.csv", {"sep": "|", "encoding": "utf-8-sig"}),
        (
            "rows.xlsx",
            {"startrow": 2, "engine": "xlsxwriter", "engine_kwargs": {"options": {"strings_to_formulas": False}}},
        ),
        ("rows.parquet", {}),
    ],
)
def test_every_format_keeps_every_row_and_its_text(name, options):
    table = pd.DataFrame({"id": TEXTS[:-1], SHAPE: 2.5})
    write = {".xlsx": table.to_excel, ".parquet": table.to_parquet}.get(Path(name).suffix, table.to_csv)
    if name.endswith("xlsx"):
        table.loc[8, "id"] = "r"
    write(name, index=False, **options)
    assert batch(name, "out.parquet")["statuses"] == {"optimal": len(table)}
    found = pd.read_parquet("out.parquet")
    assert (list(found["id"]), list(found[SHAPE])) == (list(table["id"]), list(table[SHAPE]))
    assert found[AGE].to_numpy() == close(BEST, 1e-7)
    assert {each.name for each in Path().iterdir()} == {"study.toml", name, "out.parquet"}


def test_a_spreadsheet_gets_no_formula():
    pd.DataFrame({"=id": TEXTS, SHAPE: ["=1+1", 1, *[2.5] * 10]}).to_csv("rows.csv", index=False)
    batch(), batch("rows.csv", "out.xlsx")
    found = rows_of("out.csv")
    assert [row["'=id"] for row in found] == [f"'{x}" if x in ("=1+1", "@SUM(A1)", "-2+3") else x for x in TEXTS]
    assert (found[0][SHAPE], found[0][AGE], found[1][AGE]) == ("'=1+1", "", "inf")
    cells = list(openpyxl.load_workbook("out.xlsx").active.rows)
    assert [row[0].value for row in cells] == ["=id", *TEXTS]
    assert {cell.data_type for row in cells for cell in row} == {"s", "n"}
    assert [row[4].value for row in cells[1:4]] == [None, "inf", close(BEST, 1e-7)]


def test_bad_rows_get_a_status_and_the_run_ends_well():
    Path("rows.csv").write_text(f"Our fleet\n\nid,{SHAPE}\na,2.5\nb,tall\nc\n\nd,2,5\ne,3 h\nf,-1\n")
    status, printed, _ = run("batch", "study.toml", "rows.csv", "-o", "out.csv", "--set", "population.life.scale=10")
    assert (status, printed.splitlines()[0]) == (0, "Wrote 6 rows to out.csv: 5 error, 1 optimal.")
    good, *bad = rows_of("out.csv")
    assert float(good[AGE]) == close(BEST / 100, 1e-7)
    for row, words in zip(
        bad, ["not a number", "is empty", "beyond the headings", "not a number", "range"], strict=True
    ):
        assert words in row["message"]


def test_one_decimal_mark_holds_for_the_whole_file():
    Path("rows.csv").write_text("id;population.life.scale\n" + "a;1.200\n" * 9000)
    assert "Pass --decimal" in run("batch", "study.toml", "rows.csv", "-o", "out.csv")[2]
    with Path("rows.csv").open("a") as file:
        file.write("b;0,5\n")
    batch()
    assert float(rows_of("out.csv")[0][AGE]) == close(1.2 * BEST, 1e-7)


def test_each_row_may_name_its_own_data():
    shutil.copytree(ROOT / "case_studies" / "life_test_to_plan", "case")
    Path("rows.csv").write_text("population.data\nlife_test.csv\nabsent.csv\n")
    model = "population.model=weibull-lfp"
    assert run("batch", "case/study.toml", "rows.csv", "-o", "out.csv", "--set", model)[0] == 0
    found, alone = rows_of("out.csv"), json.loads(run("plan", "case/study.toml", "--set", model, "--json")[1])
    assert float(found[0]["objective"]) == close(alone["objective"])
    assert "no such file" in found[1]["message"]


@pytest.mark.parametrize(
    ("text", "out", "words"),
    [
        (f"{SHAPE}\n2\n", "rows.csv", "would overwrite"),
        (f"{SHAPE}\n2\n", "out.txt", ".csv, .xlsx, .parquet"),
        (f"{SHAPE}\n2\n", "absent/out.csv", "Check the folder"),
        (f"{SHAPE}\n2\n3\n4\n", "out.xlsx", "holds only 2 rows"),
        (f"{SHAPE}\n", "out.csv", "no rows"),
        ("", "out.csv", "no column overrides"),
        (f'{SHAPE},id\n2,"a\n3,b\n', "out.csv", "line 2: this is not CSV"),
        ("PAR1 and no more", "out.csv", "damaged"),
    ],
)
def test_refusals_come_before_any_work(text, out, words, monkeypatch):
    monkeypatch.setattr(batch_files, "XLSX_ROWS", 2)
    Path("rows.csv").write_text(text)
    status, _, errors = run("batch", "study.toml", "rows.csv", "-o", out)
    assert (status, errors.count("\n"), words in errors) == (2, 1, True), errors
    assert (Path("rows.csv").read_text(), len(list(Path().iterdir()))) == (text, 2)


def test_two_runs_cannot_share_an_output():
    Path("rows.csv").write_text(f"{SHAPE}\n2\n")
    with journal(Path("out.csv.progress"), "another"):
        assert "another run is using it" in run("batch", "study.toml", "rows.csv", "-o", "out.csv")[2]


def interrupted(monkeypatch, after, *options):
    calls, plan = iter(range(after)), batching.plan

    def planned(study):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return plan(study)

    with monkeypatch.context() as patch:
        patch.setattr(batching, "plan", planned)
        assert run("batch", "study.toml", "rows.csv", "-o", "out.csv", *options)[0] == 130


def test_an_interrupted_run_goes_on_and_ends_as_an_unbroken_one(monkeypatch):
    shapes = np.linspace(2, 4, 2500).astype(object)
    shapes[[5, 2100, 2200]] = "tall", 0, 0
    pd.DataFrame({SHAPE: shapes}).to_csv("rows.csv", index=False)
    Path("out.csv").write_text("an earlier result")
    varied, seen = batching.varied, []

    def stopping(study, values):
        seen.append(values[SHAPE])
        if seen.count(0) == 2:
            raise KeyboardInterrupt
        return varied(study, values)

    with monkeypatch.context() as patch:
        patch.setattr(batching, "varied", stopping)
        assert run("batch", "study.toml", "rows.csv", "-o", "out.csv")[0] == 130
    assert Path("out.csv").read_text() == "an earlier result"
    assert (batch()["resumed"], batch("rows.csv", "whole.csv")["resumed"]) == (2499, 0)
    assert Path("out.csv").read_bytes() == Path("whole.csv").read_bytes()


@pytest.mark.parametrize("change", ["study", "set", "table", "version"])
def test_work_for_anything_else_is_not_taken_up(change, monkeypatch):
    Path("rows.csv").write_text(f"{SHAPE}\n2\n3\n")
    interrupted(monkeypatch, 1)
    if change == "version":
        monkeypatch.setattr(burnin, "__version__", "99")
    elif change != "set":
        path = Path("study.toml" if change == "study" else "rows.csv")
        path.write_text(path.read_text().replace("2", "4"))
    summary = batch("rows.csv", "out.csv", *["--set", "age_replacement.planned_cost=1.0000001"] * (change == "set"))
    assert summary["resumed"] == 0
    assert "was not used" in summary["warnings"][0]


def test_a_killed_run_keeps_each_slow_row():
    Path("rows.csv").write_text("population.frailty.shape\n5\n6\n7\n8\n9\n")
    script = """
import os
from burnin.cli import main
from burnin.study import batching
plan, calls = batching.plan, iter(range(3))
batching.plan = lambda study: os.kill(os.getpid(), 9) if next(calls, None) is None else plan(study)
main()
"""
    paths = [Path(name).absolute() for name in ("study.toml", "rows.csv", "out.csv")]
    killed = subprocess.run([sys.executable, "-c", script, "batch", *paths[:2], "-o", paths[2], *SLOW], cwd=ROOT)
    assert (killed.returncode != 0, Path("out.csv").exists()) == (True, False)
    summary = batch("rows.csv", "out.csv", *SLOW)
    assert (summary["resumed"], summary["statuses"]) == (3, {"optimal": 5})
