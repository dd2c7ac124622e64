"""The command `init`."""

import json
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from burnin.cli.output import AsJson
from burnin.errors import InputError


def init(
    path: Annotated[Path, typer.Argument(metavar="[STUDY.toml]", help="The file to write.")] = Path("study.toml"),
    as_json: AsJson = False,
) -> None:
    """Write a commented starter study. An existing file is left alone."""
    starter = resources.files("burnin.cli").joinpath("starter.toml").read_text(encoding="utf-8")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(starter)
    except FileExistsError:
        raise InputError("it exists already. Give another name, as in: burnin init new.toml", str(path)) from None
    except OSError as error:
        raise InputError(f"it cannot be written ({error.strerror}). Choose another folder.", str(path)) from None
    message = f"Wrote {path}. Put in your own figures, then run: burnin plan {path}"
    print(json.dumps({"format": 1, "path": str(path)}) if as_json else message)
