"""What the data leave open about a fit, in words."""

from collections.abc import Iterator

from burnin.fitting.maxima import FEWEST_FAILURES, Peak
from burnin.fitting.models import ENERGY, LOCATION, SHARE, STEEPNESS, Model
from burnin.fitting.search import EVIDENCE, Search

#: A standard error in logarithms above this leaves a value uncertain by a factor of about ten either way.
_VAGUE = 1.2

_MAY_ALL_FAIL = (
    'The data cannot identify the "strong" component: they fit about as well if every unit fails in the end, so '
    "the weak fraction may be anything up to 1. Test for longer, or use {family}."
)


def doubts(search: Search, model: Model, peaks: list[Peak]) -> Iterator[str]:
    """The warnings for the best of `peaks`, which `search` found for `model`."""
    best, *rivals = peaks
    if not best.converged:
        yield (
            "The fit did not settle on a clear maximum: other parameters fit as well. Do not rely on it outside "
            "the ages observed; fix a shape, or fit a simpler model."
        )
    yield from list(_absent(model, best, search) if best.model != model else ()) or _faint(model, best, search)
    if rivals and best.log_likelihood - rivals[0].log_likelihood < EVIDENCE:
        values = rivals[0].parameters
        other = f"split, with a weak fraction of {values['weak_fraction']:.3g}," if len(model.kinds) > 1 else "maximum"
        yield (
            f"Another {other} fits almost as well (log-likelihood {rivals[0].log_likelihood:.2f}). More failures "
            "would decide between them."
        )
    if best.theta[0, ENERGY] < 0:
        yield (
            "The activation energy is negative: the hotter units lasted longer. Check the temperatures. "
            "A study takes it as 0."
        )


def _absent(model: Model, best: Peak, search: Search) -> Iterator[str]:
    """The best fit of a mixture has lost a life, or a life's shape."""
    if not model.mixed:
        return
    lives, last = best.model.lives, len(model.kinds) - 1
    for kind in (kind for row, kind in enumerate(model.kinds[:-1]) if row not in lives):
        left = f"one {model.family} life" if lives == [last] else "a mixture without it"
        yield (
            f'The data cannot identify a "{kind}" component: no further life that holds {FEWEST_FAILURES} or more '
            f"failures improves the fit. The result is {left}."
        )
    if last not in lives:
        yield (
            'The data cannot identify the "strong" component: no failures of its own stand out. It is taken never '
            f"to fail, as in {model.family}-lfp, so wear-out after the test's end is left out."
        )
        alone = search.at_edges(model).get("fewer")
        if alone and len(lives) == 1 and search.maxima(model)[0].log_likelihood - alone.log_likelihood < EVIDENCE:
            yield _MAY_ALL_FAIL.format(family=model.family)
        else:
            yield from _vague(best)
    elif model.free[last, STEEPNESS] and not best.model.free[last, STEEPNESS]:
        taken = "Its sigma is taken to be 1" if model.family == "lognormal" else "Its failure rate is taken as constant"
        yield (
            f'The data cannot identify the shape of the "strong" component: it has too few failures. {taken}, so '
            "any wear-out is left out. Test for longer to see it."
        )


def _faint(model: Model, best: Peak, search: Search) -> Iterator[str]:
    """A simpler model fits about as well: by less than chance gains for each further parameter."""
    close = search.as_good(model, search.maxima(model)[0])
    if "fewer" in close:
        simpler = f"one {model.family} life fits" if len(model.kinds) == 2 else "fewer components fit"
        yield (
            f'The data cannot identify a "{model.kinds[-2]}" component: {simpler} about as well, and chance alone '
            "splits a sample this clearly. Use the simpler model, or collect more failures."
        )
    elif "never" in close:
        yield (
            'The data cannot identify the "strong" component: they fit about as well if it never fails. '
            f"Use {model.family}-lfp, or test for longer."
        )
    elif "alike" in close and model.limited:
        yield _MAY_ALL_FAIL.format(family=model.family)
    elif "alike" in close:
        yield "The data cannot identify a frailty: they fit about as well if the units are all alike."
    elif len(model.kinds) > 1:
        yield from _vague(best)


def _vague(peak: Peak) -> Iterator[str]:
    """Name the components whose share, shape or scale the curvature leaves open by a factor of ten."""
    words = {SHARE: "share", STEEPNESS: "shape", LOCATION: "scale"}
    for row in peak.model.lives if peak.converged else ():
        errors = {word: peak.errors.get(name, 0) for at, word in words.items() for name in peak.model.names(row, at)}
        if open_ones := [word for word, error in errors.items() if error > _VAGUE]:
            yield (
                f'The data cannot identify the "{peak.model.kinds[row]}" component well: its {" and ".join(open_ones)} '
                "could be ten times larger or smaller. More failures, or a longer test, would fix it."
            )
