"""What about the data changes how the monitor must be read."""

from datetime import UTC, datetime, timedelta

import pandas as pd
from dash.development.base_component import Component

from acaf_app.components.blocks import notice
from acaf_app.components.controls import action_button, job_button, link_button
from acaf_app.components.series import terms_of
from acaf_app.figures.traces import with_gaps
from acaf_app.locations import analysis_url
from acaf_app.text.formats import counted, day
from acaf_core import InputError
from acaf_core.data import some
from acaf_core.workspace import Analysis, changes_if_read_again

RECENT = 250  # rows; about as far back as the forecast remembers
THIN = 0.8  # of the usual number of series


def data_notices(analysis: Analysis) -> list[Component]:
    found = (
        _former_rules(analysis),
        _changed(analysis),
        _incomplete_download(analysis) or _thin(analysis),
        _future(analysis) or _hole(analysis),
    )
    return [one for one in found if one is not None]


def sources_link(analysis: Analysis, label: str = "See the sources") -> Component:
    return link_button(label, f"{analysis_url(analysis.id, 'data')}#sources", "small")


def _former_rules(analysis: Analysis) -> Component | None:
    try:
        changes = changes_if_read_again(analysis) if analysis.manifest.former_rules else None
    except InputError:  # its days stand, even if its files can no longer be read
        return None
    if changes is None or changes.empty:
        return None
    terms = terms_of(analysis)
    text = "It keeps the rules that it was stored under, by which a fall just after a series' holiday is left out."
    if (growth := changes["q"] - changes["stored"].fillna(0)).max() > 0:
        worst = changes.loc[when := growth.idxmax()]
        was = "none" if pd.isna(worst["stored"]) else terms.value(worst["stored"])
        who = f" ({worst['source']})" if worst["source"] else ""
        text += f" The most: {day(when)} would go from {was} to {terms.value(worst['q'])}{who}."
    again = job_button("Read it again", "read-again", analysis.id, look="small")
    return notice("warn", f"Today's rules would change {terms.periods(len(changes))} of this analysis.", text, again)


def _changed(analysis: Analysis) -> Component | None:
    if not analysis.has_fitted_days_changed:
        return None
    text = "The paths follow the corrected data, but the parameters are still those fitted before the change."
    return notice(
        "info", "The data has changed since this fit.", text, job_button("Refit now", "fit", analysis.id, look="small")
    )


def _incomplete_download(analysis: Analysis) -> Component | None:
    causes = analysis.manifest.sources[-1].missing
    if not (missing := list(causes)):
        return None
    title = f"The last download was incomplete: it lacks {counted(len(missing), 'ticker')}."
    label = f"Stop asking for {'it' if len(missing) == 1 else 'them'}"
    drop = action_button(label, "stop_asking_for", look="small", analysis=analysis.id, tickers=missing)
    return notice("warn", title, f"Its days leave out {some(missing)}. {causes[missing[0]]}", drop)


def _thin(analysis: Analysis) -> Component | None:
    counts, terms = analysis.maxima["series"], terms_of(analysis)
    latest, usual = int(counts.iloc[-1]), int(counts.iloc[-2 * RECENT :].quantile(0.9, "lower"))
    if latest >= THIN * usual:
        return None
    title = f"The latest {terms.period} has only {latest:,} of the usual {usual:,} series."
    return notice(
        "warn", title, "The worst of fewer is smaller, so the forecast may be too low.", sources_link(analysis)
    )


def _future(analysis: Analysis) -> Component | None:
    last, soon = analysis.q.index[-1], datetime.now(UTC).date() + timedelta(2)
    if analysis.manifest.example or terms_of(analysis).period != "day" or not isinstance(last, pd.Timestamp):
        return None
    return (
        notice("warn", "The data ends in the future,", f"on {day(last)}. Check its dates.")
        if last.date() > soon
        else None
    )


def _hole(analysis: Analysis) -> Component | None:
    recent = with_gaps(analysis.maxima.iloc[-RECENT:])
    holes = recent["q"].isna().to_numpy().nonzero()[0]
    if not len(holes):
        return None
    title = f"The data has a hole between {day(recent.index[holes[-1] - 1])} and {day(recent.index[holes[-1] + 1])}."
    return notice(
        "warn", title, "The model treats the two as neighbours. Add data that covers it.", sources_link(analysis)
    )
