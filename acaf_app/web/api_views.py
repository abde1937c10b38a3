"""The API's answers for what the Names and Compare pages show."""

from dataclasses import asdict
from typing import Any

import pandas as pd
from flask import jsonify, request
from flask.typing import ResponseReturnValue

from acaf_app.services import workspace
from acaf_app.text.json_rows import json_rows
from acaf_core.risk import LATELY, as_day, watch_record
from acaf_core.workspace import Constituents, compare_analyses


def read_names(analysis_id: str) -> ResponseReturnValue:
    analysis = workspace().open_fitted(analysis_id)
    view, record = Constituents(analysis), analysis.signals and watch_record(analysis.signals)
    episodes = [
        episode | {"names": view.by_episode[view.by_episode["episode"] == number].set_index("ticker")["days"].to_dict()}
        for number, episode in enumerate(_rows(view.episodes[["start", "end"]]))
    ]
    over_time = view.groups_over_time()
    return jsonify(
        as_of=as_day(analysis.q.index[-1]),
        lately_days=min(LATELY, len(analysis.q)),
        worst_days=len(view.worst_days),
        names=_rows(view.names.reset_index()),
        episodes=episodes,
        watch_record=asdict(record) if record else None,
        groups=_rows(view.groups.reset_index()),
        groups_over_time=[
            {"start": as_day(start), "shares": shares.to_dict()} for start, shares in over_time.iterrows()
        ],
    )


def read_name(analysis_id: str, ticker: str) -> ResponseReturnValue:
    days = Constituents(workspace().open_fitted(analysis_id)).days_of(ticker)
    return jsonify(ticker=ticker, days=_rows(days.reset_index(names="date")))


def read_comparison() -> ResponseReturnValue:
    view = compare_analyses(workspace(), filter(None, ",".join(request.args.getlist("analyses")).split(",")))
    analyses = [
        {
            "id": one.id,
            "name": one.manifest.name,
            "as_of": one.summary.outlook.as_of,
            "status": one.summary.outlook.status,
            "days": _rows(one.paths[["risk_percentile", "call", "regime"]].reset_index(names="date")),
        }
        for one in view.analyses
    ]
    stress, episodes = (_rows(table.rename(columns={"market": "analysis"})) for table in (view.stress, view.episodes))
    return jsonify(analyses=analyses, stress=stress, episodes=episodes, leads=[asdict(lead) for lead in view.leads])


def _rows(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return json_rows(table.astype(dict.fromkeys(table.select_dtypes("datetime"), str)))
