"""Ctrl-C, a closed pipe, and a terminal that knows few letters."""

import os
import subprocess
import sys

import pytest

from tests.cli.running import run
from tests.support import ROOT

STARTER = ROOT / "burnin" / "cli" / "starter.toml"


def process(*arguments, stdout=subprocess.PIPE, **environment):
    environment = os.environ | {"PYTHONUNBUFFERED": "", **environment}
    command = [sys.executable, "-m", "burnin", *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=environment, cwd=ROOT, check=False)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_letters_that_the_terminal_lacks(encoding):
    done = process("describe", STARTER, "--set", "time_unit=\u65f6", PYTHONIOENCODING=encoding)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"survival" in done.stdout


def test_a_closed_pipe_is_quiet(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as closed:
        assert process("init", tmp_path / "study.toml", stdout=closed).stderr == b""


@pytest.mark.parametrize("during", ["burnin.cli.commands.main", "burnin.study.planning.best"])
def test_ctrl_c(during, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(during, interrupt)
    assert run("plan", STARTER) == (130, "", "")
