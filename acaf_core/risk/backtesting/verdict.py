"""A backtest's scores in plain words."""

from typing import Any

import pandas as pd

from acaf_core.risk.backtesting.calibrated import PART_TITLES
from acaf_core.risk.backtesting.scores import FAILS_BELOW, METHOD_TITLES, SIGNIFICANT

_FEW_DAYS = 250
_SAME = 0.0005
_EXPLODED = 2  # times the rival's loss


def verdict(scores: pd.DataFrame, parts: pd.DataFrame | None = None) -> tuple[str, list[str]]:
    """A grade (`good`, `mixed`, `poor` or `unclear`) and sentences, of which the first is the headline."""
    shown, plain = (list(scores[scores["method"] == method].itertuples()) for method in ("calibrated", "acaf"))
    grade, headline = _headline(shown)
    sentences = [headline, *map(_coverage, shown)]
    if shown[0].days < _FEW_DAYS:  # the finer tests have too little to go on
        return grade, sentences
    sentences += [*_weaknesses(shown), _accuracy("the monitor's forecast", shown)]
    if parts is not None and parts["gain"].notna().all():
        sentences.append(_contributions(parts))
    if plain:
        missed = [f"{_too(row)} breaches at {row.level:.0%}" for row in plain if _fails(row, "kupiec_p")]
        count = f"It had {' and '.join(missed)}." if missed else "Its number of breaches was within chance."
        sentences.append(f"{_accuracy('plain AcAF', plain)} {count}")
    return grade, [*sentences, _winners(scores)]


def _headline(rows: list[Any]) -> tuple[str, str]:
    missed = [row for row in rows if _fails(row, "kupiec_p")]
    understated = [row for row in missed if row.breaches > row.expected]
    if understated:
        return "poor", f"The monitor's forecast understated the risk at {_levels(understated)}."
    if rows[0].days < _FEW_DAYS:
        return "unclear", f"Too few forecasts were tested ({rows[0].days}) to tell a good forecast from a bad one."
    beaten = any(row.loss_ratio > 1 and row.diebold_mariano_p < SIGNIFICANT / len(rows) for row in rows)
    if missed:
        return "poor" if beaten else "mixed", f"The monitor's forecast was too cautious at {_levels(missed)}."
    if beaten:
        return "mixed", "The monitor's forecast was broken about as often as promised, but a simpler one did better."
    if _weaknesses(rows):
        return "mixed", "The monitor's forecast was broken about as often as promised, but failed a stricter test."
    return "good", "The monitor's forecast held up on data it had not seen."


def _fails(row: Any, test: str) -> bool:
    return bool(getattr(row, test) < FAILS_BELOW[test])


def _coverage(row: Any) -> str:
    judgement = _too(row) if _fails(row, "kupiec_p") else "within chance"
    return (
        f"Breaches of the {row.level:.0%} forecast: {row.breaches:,} in {row.days:,}, "
        f"against {row.expected:,.1f} expected: {judgement}."
    )


def _too(row: Any) -> str:
    return "too many" if row.breaches > row.expected else "too few"


def _weaknesses(rows: list[Any]) -> list[str]:
    # A wrong count alone also fails the dynamic quantile test, and is reported already.
    patterned = [
        row
        for row in rows
        if _fails(row, "independence_p") or (_fails(row, "dynamic_quantile_p") and not _fails(row, "kupiec_p"))
    ]
    findings = [
        (patterned, "At {}, breaches were not evenly spread: they came more readily at some times than at others."),
        (
            [row for row in rows if _fails(row, "shortfall_p")],
            "At {}, breaches went deeper than the expected shortfall said.",
        ),
        ([row for row in rows if row.basel == "red"], "At {}, the latest days are in Basel's red zone."),
    ]
    return [sentence.format(_levels(failed)) for failed, sentence in findings if failed]


def _accuracy(subject: str, rows: list[Any]) -> str:
    parts = [f"{_comparison(row)} at {row.level:.0%}{_certainty(row)}" for row in rows]
    return f"Beside filtered historical simulation, {subject} had {' and '.join(parts)}."


def _comparison(row: Any) -> str:
    if row.loss_ratio > _EXPLODED:
        return "over 1,000 times the error" if row.loss_ratio > 1000 else f"{row.loss_ratio:.1f} times the error"
    if not abs(row.loss_ratio - 1) >= _SAME:
        return "the same error"
    return f"{abs(row.loss_ratio - 1):.1%} {'less' if row.loss_ratio < 1 else 'more'} error"


def _certainty(row: Any) -> str:
    if row.loss_ratio > _EXPLODED or abs(row.loss_ratio - 1) < _SAME or pd.isna(row.diebold_mariano_p):
        return ""
    return " (a clear difference)" if row.diebold_mariano_p < SIGNIFICANT else " (which could be chance)"


def _contributions(parts: pd.DataFrame) -> str:
    gains = parts.groupby("part", sort=False)["gain"].mean()
    told = [
        f"{PART_TITLES[str(part)].lower()} {'cut' if gain > 0 else 'raised'} it by {abs(gain):.1%}"
        if abs(gain) >= _SAME
        else f"{PART_TITLES[str(part)].lower()} left it the same"
        for part, gain in gains.items()
    ]
    return f"That error, part by part and over both levels: {'; '.join(told)}."


def _winners(scores: pd.DataFrame) -> str:
    # Ratios, not losses: a method whose fits failed was scored on fewer days.
    ranked = scores.sort_values("loss_ratio", kind="stable").drop_duplicates("level").sort_values("level")
    parts = [
        f"{METHOD_TITLES[method]} at {_levels(list(rows.itertuples()))}"
        for method, rows in ranked.groupby("method", sort=False)
    ]
    return f"Least error of all methods: {'; '.join(parts)}."


def _levels(rows: list[Any]) -> str:
    return " and ".join(f"{row.level:.0%}" for row in rows)
