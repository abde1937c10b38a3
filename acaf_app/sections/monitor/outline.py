"""The one list of sections from which both the monitor and the report are made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from dash.development.base_component import Component

from acaf_app.components.blocks import columns
from acaf_app.components.damage import contained
from acaf_app.sections.data.history import history_in_report
from acaf_app.sections.data.notices import data_notices
from acaf_app.sections.data.updates import caution_notice, overlap_notice
from acaf_app.sections.monitor import appendix, cards, chart, episodes, outlook, top
from acaf_app.sections.monitor.view import View


@dataclass(frozen=True)
class Section:
    build: Callable[[View], Component | Sequence[Component] | None]  # None when it has nothing to say
    on_page: bool = True
    in_report: bool = True
    in_past: bool = True  # False if it speaks of today's data, or shows later days

    def parts(self, view: View) -> list[Any]:
        if not (self.in_report if view.is_report else self.on_page) or (view.past and not self.in_past):
            return []
        built = contained(self.build, view)
        return [] if built is None else [built] if isinstance(built, Component) else list(built)


def side_by_side(*members: Section, layout: str = "even") -> Section:
    def build(view: View) -> list[Any]:
        parts = [part for member in members for part in member.parts(view)]
        return [columns(*parts, layout=layout)] if len(parts) > 1 else parts

    return Section(build)


SECTIONS = (
    Section(top.past_notice),
    Section(lambda view: cards.alert_notice(view.analysis), in_report=False, in_past=False),
    Section(top.briefing_card),
    Section(lambda view: data_notices(view.analysis), in_past=False),
    Section(lambda view: overlap_notice(view.analysis), in_report=False, in_past=False),
    Section(lambda view: caution_notice(view.analysis), in_past=False),
    Section(cards.fit_notices),
    Section(chart.chart_card),
    side_by_side(Section(episodes.episodes_card), Section(outlook.watch_card), layout="two-thirds"),
    side_by_side(Section(outlook.horizon_card), Section(outlook.what_if_card, in_report=False)),
    side_by_side(Section(outlook.plain_card), Section(cards.parameters_card, in_report=False)),
    Section(appendix.parameters_card, on_page=False),
    Section(appendix.backtest_cards, on_page=False, in_past=False),
    Section(appendix.provenance_card, on_page=False),
    Section(lambda view: history_in_report(view.analysis), on_page=False, in_past=False),
    Section(appendix.terms_card, on_page=False),
)


def sections(view: View) -> list[Any]:
    _ = view.analysis.fit, view.analysis.summary, view.analysis.signals  # with these damaged, no section could be shown
    return [part for section in SECTIONS for part in section.parts(view)]
