import io
from contextlib import redirect_stderr, redirect_stdout
from unittest.mock import patch

import pytest

from burnin.cli import main


def run(*arguments):
    """The command's exit status, standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    with (
        patch("sys.argv", ["burnin", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    return stop.value.code, out.getvalue(), err.getvalue()
