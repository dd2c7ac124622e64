"""Every case study runs, and its README says what the product gives."""

import re
import runpy
import shutil

import pytest

from tests.support import ROOT

CASES = ROOT / "case_studies"
SCRIPTED = sorted(script.parent.name for script in CASES.glob("*/run.py"))


def quoted(page):
    """The lines of a README that state results: its text blocks, and its tables except those of plain words."""
    blocks = re.findall(r"```text\n(.*?)```", page, flags=re.DOTALL)
    tables = [each for each in re.findall(r"(?:^\|.*\n)+", page, flags=re.MULTILINE) if not each.endswith(". |\n")]
    return "".join(blocks + tables).splitlines()


def numbers(text):
    return {float(each.replace(",", "")) for each in re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?", text)}


@pytest.mark.parametrize("name", SCRIPTED)
def test_the_readme_quotes_what_the_script_prints(name, tmp_path, capsys):
    folder = shutil.copytree(CASES / name, tmp_path / name, ignore=shutil.ignore_patterns("*.png"))
    runpy.run_path(folder / "run.py", run_name="__main__")
    printed, page = capsys.readouterr().out, (folder / "README.md").read_text(encoding="utf-8")
    assert sorted(quoted(page)) == sorted(filter(None, printed.splitlines()))
    [caption] = re.findall(r"!\[(.*)\]\(picture.png\)", page)
    assert numbers(caption) <= numbers(printed)
    assert (folder / "picture.png").read_bytes().startswith(b"\x89PNG")
    assert (CASES / name / "picture.png").stat().st_size < 60_000


@pytest.mark.parametrize("name", [name for name in SCRIPTED if (CASES / name / "study.toml").exists()])
def test_the_figures_in_the_story_are_the_studys_inputs(name):
    page = (CASES / name / "README.md").read_text(encoding="utf-8")
    story = "\n".join(line for line in page.splitlines() if line not in quoted(page) and not line.startswith("!["))
    files = [each for each in (CASES / name).iterdir() if each.suffix in (".toml", ".py")]
    inputs = numbers("\n".join(each.read_text(encoding="utf-8") for each in files).replace("_", ""))
    assert numbers(story) <= inputs | {round(100 * each, 9) for each in inputs}


def test_the_semiconductor_data_come_from_their_script(tmp_path):
    runpy.run_path(shutil.copy(CASES / "semiconductor" / "simulate.py", tmp_path), run_name="__main__")
    assert (tmp_path / "returns.csv").read_text() == (CASES / "semiconductor" / "returns.csv").read_text()


def test_the_index_lists_every_case_and_every_link_leads_somewhere():
    index = (CASES / "README.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"\((\w+)/README.md\)", index)) == sorted([*SCRIPTED, "life_test_to_plan"])
    for page in CASES.rglob("README.md"):
        for target in re.findall(r"\]\((.*?)\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).is_file(), (page, target)
