"""The examples in the README, the manual and the case studies run, and print what they say."""

import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path
from unittest import mock

import pytest
import typer

import burnin
from burnin.cli.commands import app
from burnin.criteria.measures import MEASURES
from tests.cli.running import run
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("case_studies/*/README.md"))]
DEMO = ROOT / "case_studies" / "life_test_to_plan"


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), flags=re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: str(p.relative_to(ROOT)))
@mock.patch.dict(MEASURES)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "case_studies", "case_studies")
    if "burnin init " not in "".join(text for _, text in blocks(page)):
        run("init")
    namespace = {}
    for language, text in blocks(page):
        if language == "csv":
            Path("life_test.csv").write_text(text)
        elif language == "toml" and "[[oven]]" in text:
            Path("line.toml").write_text(text)
            assert burnin.allocate(burnin.load_line("line.toml")).status == "optimal"
        elif language == "toml":
            Path("study.toml").write_text(text)
            assert burnin.plan(burnin.load_study("study.toml")).status == "optimal"
        elif language == "sh":
            for line in re.findall(r"^burnin (.*)", text, flags=re.MULTILINE):
                status, output, _ = run(*shlex.split(line, comments=True))
                assert status == 0
                if figure := re.search(r"# (\d.*)", line):
                    assert figure[1] in output
        elif language == "console":
            # These start workers or name a cluster, so they are parsed and not run.
            for line in re.findall(r"^burnin (.*)", text, flags=re.MULTILINE):
                name, *arguments = shlex.split(line)
                typer.main.get_command(app).commands[name].make_context(name, arguments)
        elif language == "ini":
            assert tomllib.loads(text)["project"]["entry-points"]["burnin.policies"]
        elif language == "python":
            exec(text, namespace)
            printed = capsys.readouterr().out.splitlines()
            assert all(line in printed for line in re.findall(r"^# (.*)", text, flags=re.MULTILINE)), printed
        else:
            assert language == "text"


def test_the_scale_out_script_runs_in_one_process(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run("init")
    script = dict(blocks(ROOT / "docs" / "scale-out.md"))["python"]
    with mock.patch("burnin.parallel", autospec=True) as parallel:
        exec(script.replace("10**7", "1000"), {"__name__": "__main__"})
    parallel.assert_called_once()
    assert "1,000" in capsys.readouterr().out


def test_the_demonstration_page_shows_its_real_output():
    found = dict(blocks(ROOT / "docs" / "demonstrate.md"))
    output = run(*shlex.split(found["sh"].splitlines()[-1])[1:])[1]
    assert output.split() == found["text"].split()


def test_the_readme_shows_the_demos_real_output():
    [shown] = [text for language, text in blocks(ROOT / "README.md") if language == "text"]
    output = run("plan", DEMO / "study.toml")[1]
    assert [line.rstrip() for line in output.splitlines()][: shown.count("\n")] == shown.splitlines()


def test_the_maintenance_page_shows_its_real_comparison(tmp_path):
    first = dict(reversed(blocks(ROOT / "docs" / "maintenance.md")))
    (tmp_path / "study.toml").write_text(first["toml"])
    output = run("compare", tmp_path / "study.toml")[1]
    assert [line.rstrip() for line in output.splitlines()][:-2] == first["text"].splitlines()


def test_the_demos_data_come_from_its_script(tmp_path):
    runpy.run_path(shutil.copy(DEMO / "simulate.py", tmp_path), run_name="__main__")
    assert (tmp_path / "life_test.csv").read_text() == (DEMO / "life_test.csv").read_text()


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in burnin.__all__:
        assert getattr(burnin, name).__doc__
        assert re.search(rf"`(burnin\.)?{name}\b", manual), name


@pytest.mark.parametrize("page", [*PAGES, ROOT / "case_studies" / "README.md"], ids=lambda p: str(p.relative_to(ROOT)))
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor
