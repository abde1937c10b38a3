"""The briefing: what happened, what may come next and which risk dominates, in words that can go into an email."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from acaf_app.components.series import terms_of, whose_loss
from acaf_app.text.formats import Terms, counted, day, figure, ordinal, portion
from acaf_core import InputError
from acaf_core.model import is_degenerate
from acaf_core.risk import Day, Outlook, as_day
from acaf_core.workspace import Analysis, PastAnalysis, open_suspects

RISKS = {"endopathic": "endopathic (internal)", "exopathic": "exopathic (external)"}
# On an ordinary day one name in twenty is beyond its own 95% loss.
IN_COMPANY = 0.12
COMPANY = (
    (0.3, "the market fell with it"),
    (IN_COMPANY, "part of the market fell with it"),
    (0.0, "it fell largely alone"),
)
FEWEST_FOR_A_MARKET = 5
RECORD_ROWS = 60  # "the highest since" is news only when it reaches back a quarter or so


class Key(str):
    """The words of a sentence that the eye should find first."""


Sentence = list[str]


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    detail: str
    anchor: str  # where the guide explains it


@dataclass(frozen=True)
class Caveat:
    text: str
    action: str = ""  # what can be done about it on the Data page
    anchor: str = ""


@dataclass(frozen=True)
class Briefing:
    name: str
    as_of: Day
    status: str | None
    sentences: list[Sentence]
    facts: list[Fact]
    caveats: list[Caveat]
    scope: str  # whose falls these are
    is_hindsight: bool
    fitted_to: Day

    @property
    def text(self) -> str:
        return " ".join("".join(sentence) for sentence in self.sentences)

    @property
    def letter(self) -> str:
        """All that a reader needs who does not have the page."""
        title = f"{self.name}, as of {day(self.as_of)}" + (f": {self.status}" if self.status else "")
        return "\n\n".join([title, self.text, " ".join([*(one.text for one in self.caveats), self.scope])])

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "as_of": self.as_of,
            "status": self.status,
            "text": self.text,
            "sentences": ["".join(sentence) for sentence in self.sentences],
            "figures": [{"label": one.label, "value": one.value, "detail": one.detail} for one in self.facts],
            "caveats": [*(one.text for one in self.caveats), self.scope],
            "hindsight": self.is_hindsight,
            "fitted_to": self.fitted_to,
        }


def briefing(analysis: Analysis) -> Briefing:
    outlook, terms, fit = analysis.summary.outlook, terms_of(analysis), analysis.fit
    is_hindsight = isinstance(analysis, PastAnalysis) and analysis.is_hindsight
    sentences = [_what_happened(analysis, terms), _what_next(analysis, terms), _which_risk(analysis)]
    facts = [_last_fact(analysis, terms), _next_fact(outlook, terms), _breadth_fact(analysis), _risk_fact(analysis)]
    return Briefing(
        name=analysis.manifest.name,
        as_of=outlook.as_of,
        status=outlook.status,
        sentences=[sentence for sentence in sentences if sentence],
        facts=[fact for fact in facts if fact],
        caveats=_caveats(analysis, terms, is_hindsight),
        scope=whose_loss(analysis),
        is_hindsight=is_hindsight,
        fitted_to=as_day(fit.paths.index[-1]),
    )


def _what_happened(analysis: Analysis, terms: Terms) -> Sentence:
    last, outlook = analysis.maxima.iloc[-1], analysis.summary.outlook
    q, names = float(last["q"]), int(last["series"])
    opening, against = f"{_when(outlook.as_of, terms)} ", _against_forecast(analysis, terms)
    which = against and f", which {against}"
    if not terms.is_loss or analysis.manifest.content == "maxima":
        whose = f" ({last['source']})" if analysis.maxima["source"].nunique() > 1 and last["source"] else ""
        return [opening, f"the {terms.worst} was ", Key(terms.value(q)), whose, which, "."]
    time = f", at {last['stamp'][11:]}" if terms.bar else ""
    if q <= 0:
        moved = f"rose {terms.value(-abs(q)).lstrip('−')}" if q else "was unchanged"
        weakest = f"the weakest {terms.bar} move" if terms.bar else f"the weakest, {last['ticker']},"
        return [opening, Key("nothing fell"), f": {weakest} {moved}."]
    if names == 1 and terms.bar:
        return [opening, "the ", Key(f"{terms.worst} was {terms.value(q)}"), time, which, "."]
    rank = (
        f"the {terms.worst} among {names:,} names"
        if terms.bar
        else f"the {'worse' if names == 2 else 'worst'} of {names:,} names"
    )
    parts = [opening, Key(f"{last['ticker']} fell {terms.value(q)}"), time or _span(last, terms)]
    parts += [f", {rank}" if names > 1 else ", the only name with a price", against and f", and {against}"]
    return [*parts, _company(outlook.breadth, names), "."]


def _when(label: Day, terms: Terms) -> str:
    if not isinstance(label, str):
        return f"In {day(label)}"
    if terms.period == "month":
        return f"In {pd.Timestamp(label):%B %Y}"
    return f"On {day(label)}" if terms.period == "day" else f"In the {terms.period} dated {day(label)}"


def _span(last: pd.Series, terms: Terms) -> str:
    span = int(last.get("span", 1))
    return f" over the {terms.periods(span)} since its last price" if span > 1 else ""


def _against_forecast(analysis: Analysis, terms: Terms) -> str:
    last, breach = analysis.paths.iloc[-1], analysis.summary.outlook.last_breach
    if pd.isna(last["var99"]):
        return ""
    high = f"the 99% forecast of {terms.value(last['var99'])}"
    if breach == 0.95:
        return f"broke the 95% forecast of {terms.value(last['var95'])} but not {high}"
    return f"broke {high}" if breach else f"stayed within {high}"


def _company(breadth: float | None, names: int) -> str:
    if breadth is None:
        return ""
    unusual = round(breadth * names)
    if not unusual:
        return "; no name fell unusually far by its own standard"
    if names < FEWEST_FOR_A_MARKET:
        return f"; {unusual} of the {names} fell unusually far"
    words = next(words for least, words in COMPANY if breadth >= least and (unusual > 1 or not least))
    return f"; {words}"


def _what_next(analysis: Analysis, terms: Terms) -> Sentence:
    outlook = analysis.summary.outlook
    if outlook.var99.value is None:
        return [f"There is no forecast for the {terms.next_period}: the values so far hardly move."]
    opening = ["The outlook is ", Key(outlook.status), ": there"] if outlook.status else ["There"]
    chance = f" is a 1 in 100 chance that the {terms.next_period}'s {terms.worst} exceeds "
    return [*opening, chance, Key(terms.value(outlook.var99.value)), _how_unusual(analysis, terms), "."]


def _how_unusual(analysis: Analysis, terms: Terms) -> str:
    percentile, forecasts = analysis.summary.outlook.var99.percentile, analysis.history["var99"].dropna()
    if percentile is None or analysis.summary.outlook.status is None:
        return ""
    now, earlier, is_high = forecasts.iloc[-1], forecasts.iloc[:-1], percentile >= 50
    rivals = np.flatnonzero(earlier >= now if is_high else earlier <= now)
    record = f", the {'highest' if is_high else 'lowest'} forecast"
    if not len(rivals):
        return f"{record} on record"
    if len(earlier) - rivals[-1] > RECORD_ROWS:
        since = earlier.index[rivals[-1]]
        return f"{record} since {f'{since:%B %Y}' if isinstance(since, pd.Timestamp) else day(since)}"
    beaten = _rank(percentile if is_high else 100 - percentile)
    return f", a {'higher' if is_high else 'lower'} forecast than on {beaten}% of earlier {terms.period}s"


def _rank(percentile: float) -> int:
    """Rounded down, so that the 79.6th does not read as the 80th beside the word "calm"."""
    return min(99, max(1, int(percentile)))


def _which_risk(analysis: Analysis) -> Sentence:
    outlook = analysis.summary.outlook
    if not outlook.call:
        return []
    if not analysis.summary.names_a_risk:
        return [Key("No dominant risk is named"), ", as one source of risk explains these data as well as two."]
    if is_degenerate(analysis.fit):  # its chances and dates would lend it a precision that it lacks
        leaning = "" if outlook.call == "unclear" else f", but leans to {RISKS[outlook.call]} risk"
        return ["This fit ", Key("cannot tell reliably which risk dominates"), leaning, "."]
    end = "." if analysis.summary.is_split_supported else "; the evidence for two separate risks is weak."
    chance = outlook.p_exopathic
    if outlook.call == "unclear" and chance is not None:
        leaning = f", with {RISKS['exopathic' if chance > 0.5 else 'endopathic']} risk {_sureness(chance)}"
        return ["Which risk dominates is ", Key("unclear"), leaning, f", and {_regime(analysis)}", end]
    name, sureness = (
        Key(f"{RISKS[outlook.call].capitalize()} risk"),
        "" if chance is None else f" ({_sureness(chance)})",
    )
    if outlook.call != outlook.regime:
        return [name, f" dominates{sureness} for now, but {_regime(analysis)}", end]
    if not outlook.regime_days:
        return [name, f" has just taken over{sureness}", end]
    if outlook.call == "exopathic" and outlook.regime_days < len(analysis.q):
        return [name, f" dominates{sureness}, in an episode that began on {day(outlook.regime_since)}", end]
    return [name, f" dominates{sureness}, as it has {_since(analysis)}", end]


def _regime(analysis: Analysis) -> str:
    """What outlasts a day's doubt."""
    outlook = analysis.summary.outlook
    if not outlook.regime_days:
        return f"an {outlook.regime} {'episode' if outlook.regime == 'exopathic' else 'spell'} has just begun"
    if outlook.regime == "exopathic" and outlook.regime_days < len(analysis.q):
        return f"the exopathic episode that began on {day(outlook.regime_since)} is not over"
    return f"{outlook.regime} risk has had the upper hand {_since(analysis)}"


def _sureness(p_exopathic: float) -> str:
    chance = max(p_exopathic, 1 - p_exopathic)
    return "over 99% likely" if chance > 0.99 else f"{int(100 * chance)}% likely"


def _since(analysis: Analysis) -> str:
    outlook = analysis.summary.outlook
    return "throughout" if outlook.regime_days == len(analysis.q) else f"since {day(outlook.regime_since)}"


def _last_fact(analysis: Analysis, terms: Terms) -> Fact:
    last, forecast = analysis.maxima.iloc[-1], analysis.paths["var99"].iloc[-1]
    source = last["source"] if analysis.maxima["source"].nunique() > 1 else ""
    detail = " · ".join(filter(None, (source, f"99% forecast {terms.value(forecast)}")))
    return Fact(f"Last {terms.period}'s {terms.worst}", terms.value(last["q"]), detail, "q")


def _next_fact(outlook: Outlook, terms: Terms) -> Fact:
    gauge, details = outlook.var99, []
    if gauge.value is not None and gauge.change is not None:
        before = terms.value(gauge.value - gauge.change)
        is_same = before == terms.value(gauge.value)
        details.append("Unchanged" if is_same else f"{'▲' if gauge.change > 0 else '▼'} from {before}")
    if gauge.percentile is not None and outlook.status:
        details.append(f"{ordinal(_rank(gauge.percentile))} percentile")
    return Fact(
        f"{terms.next_period.capitalize()}'s 99% forecast", terms.value(gauge.value), " · ".join(details), "var"
    )


def _breadth_fact(analysis: Analysis) -> Fact | None:
    if (breadth := analysis.summary.outlook.breadth) is None:
        return None
    if (names := int(analysis.maxima["series"].iloc[-1])) < FEWEST_FOR_A_MARKET:
        return Fact("Breadth", f"{round(breadth * names)} of {names}", "names fell unusually far", "breadth")
    return Fact("Breadth", portion(breadth), "of names fell unusually far; 5% is usual", "breadth")


def _risk_fact(analysis: Analysis) -> Fact:
    outlook = analysis.summary.outlook
    if not outlook.call:
        return Fact("Tail index α", figure(outlook.alpha1.value), "Lower is riskier", "alpha")
    indices = f"α₁ {figure(outlook.alpha1.value)} · α₂ {figure(outlook.alpha2.value)}"
    call = outlook.call.capitalize() if analysis.summary.names_a_risk else "Not named"
    doubt = " · unreliable fit" if is_degenerate(analysis.fit) else ""
    return Fact("Dominant risk", call, indices + doubt, "dominant")


def _caveats(analysis: Analysis, terms: Terms, is_hindsight: bool) -> list[Caveat]:
    outlook, found = analysis.summary.outlook, []
    if analysis.manifest.example:
        found.append(Caveat("The data is simulated."))
    if analysis.is_stale:
        ends = f"The data is stale: it ends on {day(outlook.as_of)}, so this is not today's outlook."
        found.append(Caveat(ends))
    if is_hindsight:
        found.append(Caveat("The model's parameters are from hindsight."))
    if caveat := _suspects_caveat(analysis, terms):
        found.append(caveat)
    elif outlook.last_breach == 0.99 and not (analysis.manifest.example or _has_company(analysis)):
        found.append(Caveat("", "Is it a data error?"))
    return found


def _has_company(analysis: Analysis) -> bool:
    breadth = analysis.summary.outlook.breadth or 0
    return breadth >= IN_COMPANY and round(breadth * analysis.maxima["series"].iloc[-1]) > 1


def _suspects_caveat(analysis: Analysis, terms: Terms) -> Caveat | None:
    whole, stamps = analysis.whole if isinstance(analysis, PastAnalysis) else analysis, set(analysis.maxima["stamp"])
    try:
        suspects = [] if analysis.manifest.example else [one for one in open_suspects(whole) if one.stamp in stamps]
    except InputError:  # a damaged source is named elsewhere, and must not close the monitor
        return None
    if not suspects:
        return None
    first = suspects[0]
    named = f"{first.ticker}'s {terms.value(first.loss)} on {day(first.stamp)}"
    if len(suspects) == 1:
        return Caveat(f"One fall in these figures may be a data error: {named}.", "Review it", "suspects")
    text = f"{counted(len(suspects), 'fall')} in these figures may be data errors, such as {named}."
    return Caveat(text, "Review them", "suspects")
