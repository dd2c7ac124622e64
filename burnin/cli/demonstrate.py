"""The `demonstrate` command."""

from typing import Annotated

from typer import Option

from burnin.cli.output import AsJson, show
from burnin.errors import InputError


def demonstrate(
    units: Annotated[float | None, Option(metavar="N", help="Units tested. Leave out for a sample size.")] = None,
    failures: Annotated[float, Option(metavar="N", help="Failures seen, or allowed.")] = 0,
    confidence: Annotated[float, Option(help="One-sided; 0.6 and 0.9 are usual.")] = 0.9,
    target_ppm: Annotated[float | None, Option(help="The ppm to show: on test, or within --field-hours.")] = None,
    target_fit: Annotated[float | None, Option(help="The FIT to show.")] = None,
    hours: Annotated[float | None, Option(help="Each unit's hours on test; gives a bound in FIT.")] = None,
    acceleration: Annotated[float, Option(help="Hours of use that one hour on test is worth.")] = 1.0,
    field_hours: Annotated[float | None, Option(help="The early-life period, in powered hours.")] = None,
    shape: Annotated[float, Option(help="The assumed Weibull shape; 1 is a constant rate.")] = 1.0,
    burn_in_hours: Annotated[float, Option(help="Production burn-in, at the test's stress.")] = 0.0,
    countermeasures: Annotated[
        list[str] | None, Option(metavar="0.5,0.8", help="The effectiveness of the fix for each mended failure.")
    ] = None,
    area_ratio: Annotated[float, Option(help="The product's chip area over the tested one's.")] = 1.0,
    stopped_at_failure: Annotated[
        bool, Option("--stopped-at-failure", help="The last failure ended the test.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Bound ppm and FIT from a test, or find its sample size."""
    options = {name: value for name, value in locals().items() if name != "as_json"}
    from rich.text import Text

    from burnin.fitting import demonstration

    try:
        options["countermeasures"] = [float(each) for text in countermeasures or [] for each in text.split(",")]
    except ValueError:
        raise InputError("this is not a list of numbers. Write it like 0.5,0.8.", "--countermeasures") from None
    try:
        result = demonstration.demonstrate(**options)
    except InputError as error:
        raise InputError(error.problem, *(f"--{key.replace('_', '-')}" for key in error.place)) from None
    verdict, *details = str(result).splitlines()
    show(result.to_dict(), [Text(verdict, style="bold"), *map(Text, details)], as_json)
