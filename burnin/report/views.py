"""Any result as an HTML page, a notebook's output, a figure or a DataFrame."""

import hashlib
import os
import platform
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from burnin import __version__
from burnin.data.atomic import replacing
from burnin.data.text import read_text
from burnin.errors import InputError, unknown
from burnin.numerics.arrays import quietly
from burnin.report.page import Page
from burnin.tables.table import shown

if TYPE_CHECKING:
    from jinja2 import Environment
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

#: For each class of result, the module whose function NAME_page lays it out.
_PAGES = {
    "Plan": "study_pages",
    "Comparison": "study_pages",
    "Description": "study_pages",
    "Fit": "fit_page",
    "Allocation": "allocation_page",
}


def check_target(path: str | os.PathLike[str], inputs: Iterable[object] = ()) -> None:
    """Refuse a name that cannot be written, or that is one of the `inputs`."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{shown(path)} is not a path. Give one like report.html.")
    target = Path(path)
    try:
        for each in (Path(each) for each in inputs if isinstance(each, str | os.PathLike)):
            if each.resolve() == target.resolve() or (each.exists() and target.exists() and each.samefile(target)):
                raise InputError(f"that would overwrite {each}. Give another name, such as report.html.", str(path))
        if target.suffix.lower() not in (".html", ".htm") or (target.exists() and not target.is_file()):
            raise InputError("a report is a file that ends in .html. Give a name such as report.html.", str(path))
        tempfile.TemporaryFile(dir=target.parent).close()
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"it cannot be written ({cause}). Choose another name or folder.", str(path)) from None


def write(result: object, path: str | os.PathLike[str], command: str = "", files: Iterable[Path] = ()) -> None:
    """`command` made the result from `files`. Those that are TOML are quoted in full."""
    page = _page(result)
    read = list(dict.fromkeys(Path(each) for each in (*files, *page.files) if isinstance(each, str | os.PathLike)))
    check_target(path, read)
    from burnin.report import canvas

    charts: dict[str, dict[str, str]] = {}
    places = []
    with _calmly():
        slider = page.slider()
        for name, chart in page.charts.items():
            ax = canvas.new_axes()
            if caption := chart.draw(ax):
                charts[name] = {"title": chart.title, "caption": caption, "svg": canvas.svg(ax, str(len(charts)))}
                if slider and name == slider.chart:
                    places = canvas.places(ax, [each["at"] for each in slider.stops])
    read = [each for each in read if each.is_file()]
    versions = [f"{name} {metadata.version(name)}" for name in ("numpy", "scipy")]
    text = (
        _templates()
        .get_template("page.html")
        .render(
            page=page,
            charts=charts,
            slider=slider if places else None,
            stops=[{**each, "at": at} for each, at in zip(slider.stops, places, strict=True)]
            if slider and places
            else [],
            command=command,
            digests={each.as_posix(): hashlib.sha256(each.read_bytes()).hexdigest() for each in read},
            texts={each.as_posix(): read_text(each) for each in read if each.suffix.lower() == ".toml"},
            versions=", ".join([f"burnin {__version__}", f"Python {platform.python_version()}", *versions]),
        )
    )
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")


def summary(result: object) -> str:
    return _templates().get_template("notebook.html").render(page=_page(result))


def plot(result: object, name: str | None, ax: "Axes | None") -> "Figure":
    from burnin.report import canvas

    charts = _page(result).charts
    if name is not None and (not isinstance(name, str) or name not in charts):
        raise InputError(unknown("plot", name, charts))
    axes = canvas.new_axes() if ax is None else ax
    with _calmly():
        for chart in charts.values() if name is None else [charts[name]]:
            if chart.draw(axes):
                axes.set_title(chart.title, loc="left", fontsize=11, fontweight="bold")
                return canvas.finished(axes)
    raise InputError(f"this result has nothing to show in {f'the plot {shown(name)}' if name else 'a plot'}.")


def frame(result: object) -> "DataFrame":
    from pandas import DataFrame

    page = _page(result)
    return DataFrame(page.records).set_index(page.index) if page.index else DataFrame(page.records)


def _page(result: Any) -> Page:
    name = next(each.__name__ for each in type(result).__mro__ if each.__name__ in _PAGES)
    page: Page = getattr(import_module(f"burnin.report.{_PAGES[name]}"), f"{name.lower()}_page")(result)
    return page


@contextmanager
def _calmly() -> Iterator[None]:
    """A curve's far ends need no warning, and the browser has the letters that Matplotlib's font lacks."""
    with quietly(), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("burnin.report")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
