"""How every command prints its result."""

import json
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from rich.console import RenderableType

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object; warnings also go to standard error.")]


def show(data: dict[str, Any], view: "Iterable[RenderableType]", as_json: bool) -> None:
    if as_json:
        print(json.dumps(data, indent=2, allow_nan=False), flush=True)
    else:
        from rich.console import Console
        from rich.text import Text

        console = Console(highlight=False)
        for part in view:
            console.print(part, soft_wrap=isinstance(part, Text) and not console.is_terminal)
    for warning in data["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
