"""Which of the largest losses may be errors. Nothing is removed here: the user decides."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.data.panel.maxima import Exclusion, daily_maxima, remaining_losses, stamp_seconds, worst_rows
from acaf_core.data.panel.panel import DAY, Panel
from acaf_core.errors import InputError

_CANDIDATES = 400
_SPLITS = ((2, 1), (3, 1), (4, 1), (5, 1), (6, 1), (7, 1), (8, 1), (10, 1), (15, 1), (20, 1), (25, 1), (50, 1), (3, 2))
_AFTER = 5


@dataclass(frozen=True)
class Suspect:
    exclusion: Exclusion  # removes this return
    loss: float
    previous_price: float | None
    price: float | None
    code: str  # unit_switch, spike, split, stale, gap, lone_fall or unconfirmed
    reason: str
    score: float  # for ranking only

    @property
    def ticker(self) -> str:
        return self.exclusion.ticker

    @property
    def stamp(self) -> str:
        return self.exclusion.stamp or ""


def suspects(panel: Panel, exclusions: Iterable[Exclusion] = (), most: int = 50) -> list[Suspect]:
    """The daily maxima that look least like market moves, most doubtful first. Ready maxima have none."""
    if panel.reading.content == "maxima":
        return []
    loss = remaining_losses(panel, exclusions)
    rows = worst_rows(panel, loss)[0]
    if not len(rows):
        return []
    usual = max(float(np.median(np.abs(loss[rows]))), 1e-6)
    rows = rows[loss[rows] > 2 * usual]
    rows = rows[np.argsort(-loss[rows], kind="stable")[:_CANDIDATES]]
    found = [suspect for row in rows.tolist() if (suspect := _examine(panel, row, usual))]
    return sorted(found, key=lambda suspect: -suspect.score)[:most]


def _examine(panel: Panel, row: int, usual: float) -> Suspect | None:
    points = panel.points
    ticker, loss = panel.names[points.series[row]], float(points.loss[row])
    own = panel.rows_of(ticker)
    before, after = points.loss[max(own.start, row - 60) : row][::-1], points.loss[row + 1 : min(own.stop, row + 61)]
    reasons = _reasons(loss, before, after, "bar" if panel.is_intraday else "day", not panel.is_intraday)
    if not reasons:
        return None
    reasons.sort(key=lambda reason: -reason[1])
    doubt = reasons[0][1] + 0.25 * sum(weight for _, weight, _ in reasons[1:])
    reasons.sort(key=lambda reason: reason[0] in ("lone_fall", "unconfirmed"))  # a cause says more than a symptom
    previous, price = (None if np.isnan(value) else float(value) for value in (points.previous[row], points.price[row]))
    text = " ".join(sentence for *_, sentence in reasons[:2])
    # A doubtful loss matters as much as it stands out among the maxima.
    score = doubt * float(np.sqrt(loss / usual))
    return Suspect(Exclusion(ticker, panel.label(points.stamp[row])), loss, previous, price, reasons[0][0], text, score)


def _reasons(
    loss: float, before: np.ndarray, after: np.ndarray, period: str, daily: bool
) -> list[tuple[str, float, str]]:
    """Each with a weight. `before` runs backwards from the loss."""
    reasons = []
    following = np.abs(after[~np.isnan(after)][:_AFTER])
    calm = loss / max(float(following.mean()), 1e-4) if len(following) >= 3 else None
    if abs(loss - np.log(100)) < 0.15:
        reasons.append(
            ("unit_switch", 200.0, "The price fell to a hundredth: a switch between pence and pounds, or cents.")
        )
    for moves, wording in ((after, "The fall is undone {}"), (before, "The fall only undoes a jump made {}")):
        # Markets rebound too, but seldom to within a few per cent of the whole move.
        undone = (np.abs(loss + np.nancumsum(moves[:_AFTER])) < 0.1 * loss) & (-moves[:_AFTER] > 0.8 * loss)
        if undone.any():
            steps = int(undone.argmax()) + 1
            rest = np.abs(np.r_[np.delete(moves[:10], steps - 1), (before if moves is after else after)[:10]])
            usual = rest[rest < 0.8 * loss]  # bad prices come in runs
            stands_out = loss / max(float(usual.mean()), 1e-4) if len(usual) else 0
            if stands_out > 8:
                when = f"{steps} {period}{'s' * (steps > 1)} {'later' if moves is after else 'earlier'}"
                reasons.append(
                    ("spike", 20 + min(stands_out, 80), f"{wording.format(when)}: a spike, as from a bad price.")
                )
                break
    for new, old in _SPLITS if calm is None or calm > 10 else ():
        if abs(loss - np.log(new / old)) < (0.03 if old == 1 else 0.012):
            reasons.append(
                (
                    "split",
                    60.0 if old == 1 else 15.0,
                    f"The fall matches a {new}-for-{old} split, which the prices may not allow for.",
                )
            )
    unchanged = int(np.argmax(np.r_[before != 0, True]))
    if unchanged >= (3 if daily else 12):
        sentence = f"The price had not moved for {unchanged} {period}s, so this may be many {period}s' change at once."
        reasons.append(("stale", 20.0 + min(unchanged, 20), sentence))
    elif (
        len(before) and np.isnan(before[0]) and (daily or np.isnan(before[:6]).sum() > 2) and (calm is None or calm > 8)
    ):
        reasons.append(("gap", 20.0, "It comes straight after missing prices, or at the very start of the series."))
    if calm is not None and calm > 12:
        sentence = (
            f"No aftershock: the fall is {calm:.0f} times the average move of the next {len(following)} {period}s."
        )
        reasons.append(("lone_fall", min(calm, 100.0), sentence + " Real crashes usually have one."))
    earlier = np.abs(before[~np.isnan(before)])
    if calm is None and len(earlier) >= 10 and (size := loss / max(float(earlier.mean()), 1e-4)) > 12:
        sentence = f"The fall is {size:.0f} times the usual move, and too few later prices have come to confirm it."
        reasons.append(("unconfirmed", min(size, 100.0), sentence))
    return reasons


def price_window(panel: Panel, ticker: str, stamp: object, around: int = 15) -> pd.DataFrame:
    """`price` and `loss` for the dates or bars around one. From returns, the price is an index that starts at 100."""
    own = panel.rows_of(ticker)
    if own.start == own.stop:
        raise InputError(f'There is no series "{ticker}" in this data.')
    centre = own.start + int(np.searchsorted(panel.points.stamp[own], stamp_seconds(stamp)))
    window = panel.points[max(own.start, centre - around) : min(own.stop, centre + around + 1)]
    price = window.price
    if panel.reading.content == "returns":
        price = 100 * np.exp(-np.r_[0, np.cumsum(window.loss[1:])].clip(-500, 500))
    index = window.stamp.astype("datetime64[s]") if panel.is_dated else window.stamp // DAY
    return pd.DataFrame({"price": price, "loss": window.loss}, index=pd.Index(index, name="stamp"))


def frequent_sources(panel: Panel, exclusions: Iterable[Exclusion] = ()) -> pd.DataFrame:
    """Who sets the maximum, most often first: `source`, `days`, `share` and `largest_loss`.

    The source is the ticker, or the time of day where there is one intraday series.
    """
    maxima = daily_maxima(panel, exclusions)
    source = maxima["ticker" if len(panel.names) > 1 else "source"].rename("source")
    table = maxima["q"][source != ""].groupby(source).agg(days="size", largest_loss="max").reset_index()
    table.insert(2, "share", table["days"] / len(maxima))
    return table.sort_values(["days", "largest_loss"], ascending=False, ignore_index=True)
