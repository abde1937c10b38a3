"""An analysis's data in a line."""

from acaf_app.text.formats import Terms, day
from acaf_core.workspace import MARKET, Analysis


def terms_of(analysis: Analysis) -> Terms:
    return Terms(analysis.manifest.is_loss, analysis.manifest.spacing, analysis.manifest.interval)


def describe_series(analysis: Analysis) -> str:
    manifest, terms, maxima = analysis.manifest, terms_of(analysis), analysis.maxima
    count = int(maxima["series"].max())
    if manifest.example == MARKET:
        what = f"Each day's {terms.worst} among {count:,} invented firms"
    elif manifest.example:
        what = "Drawn from the paper's published parameters; the dates are made up"
    elif manifest.content == "maxima":
        what = "Maxima as supplied"
    elif manifest.spacing == "intraday":
        what = f"Each day's {terms.worst}" + (f" among {count:,} series" if count > 1 else "")
    else:
        what = f"Each {terms.period}'s {terms.worst} among {count:,} series"
    return f"{what} · {terms.periods(len(maxima))}, {day(maxima.index[0])} to {day(maxima.index[-1])}"


def whose_loss(analysis: Analysis) -> str:
    """The forecasts are easily taken for a portfolio's, so every view of them says whose they are."""
    terms = terms_of(analysis)
    if not terms.is_loss:
        return "Figures are in the units of the data."
    if terms.bar:
        return f"Each figure is the fall in one {terms.bar} bar, not over the whole day."
    whose = "single name or bar" if analysis.manifest.content == "maxima" else "single name"
    return f"Each figure is the fall of the worst {whose}, not of a portfolio."
