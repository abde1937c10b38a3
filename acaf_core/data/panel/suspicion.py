"""Which of the largest losses may be errors. A real crash has company and an aftermath; an error is alone."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from acaf_core.data.panel.maxima import Exclusion, remaining_losses, worst_rows
from acaf_core.data.panel.panel import Panel

EVIDENCE_BEFORE, EVIDENCE_AFTER = 120, 20  # the points on each side of a loss that its evidence comes from
_WORTH_A_LOOK, _ALL_BUT_CERTAIN = 20, 40  # degrees of doubt
_MOST_CANDIDATES = 400
_NEAR = 5  # points in the run-up, and in the aftermath
_LEAST_AFTERMATH = 3
_UNDONE_WITHIN = 10
_SPLITS = (*((new, 1) for new in (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50)), (3, 2), (5, 2))
_UNITS = {100: "a hundredth: a switch between pence and pounds, or cents", 1000: "a thousandth: a change of unit"}


@dataclass(frozen=True)
class Suspect:
    exclusion: Exclusion  # removes this return
    loss: float
    previous_price: float | None
    price: float | None
    code: str  # unit_switch, spike, split, stale, gap, lone_fall or unconfirmed
    reason: str
    score: float  # for ranking only
    provisional: bool = False  # too new to have an aftermath, so later prices may clear it

    @property
    def ticker(self) -> str:
        return self.exclusion.ticker

    @property
    def stamp(self) -> str:
        return self.exclusion.stamp or ""


@dataclass(frozen=True)
class Evidence:
    """What the prices around one loss say. It depends on nothing further away, so it can be kept as days are added."""

    ticker: str
    stamp: str
    loss: float
    previous_price: float | None
    price: float | None
    yardstick: float  # the largest of the moves that it is compared with
    code: str
    weight: float  # how far the telltale sign, if there is one, adds to the doubt
    sign: str
    has_aftermath: bool


def suspects(panel: Panel, exclusions: Iterable[Exclusion] = (), most: int = 50) -> list[Suspect]:
    """The daily maxima that look least like market moves, most doubtful first. Ready maxima have none."""
    if panel.reading.content == "maxima":
        return []
    points, loss = panel.points, remaining_losses(panel, exclusions)
    worst = worst_rows(panel, loss)[0]
    if not len(worst):
        return []
    rows = worst[worth_examining(loss[worst])]
    others = _others_losses(panel, loss, rows)
    found = [examine(panel, row, others.get(row, np.empty(0))) for row in rows.tolist()]
    return judged(found, loss[worst], [panel.label(stamp) for stamp in points.stamp[worst[-_NEAR:]]])[:most]


def _others_losses(panel: Panel, loss: np.ndarray, rows: np.ndarray) -> dict[int, np.ndarray]:
    """For each of these points, every other name's worst loss of that day."""
    if len(panel.names) < 2:
        return {}
    points = panel.points
    days, day = points.calendar
    place = np.full(len(days), -1, np.int16)
    place[day[rows]] = np.arange(len(rows))
    among = np.flatnonzero((place >= 0)[day])
    table = np.full((len(rows), len(panel.names)), np.nan)
    np.fmax.at(table, (place[day[among]], points.series[among]), loss[among])
    table[np.arange(len(rows)), points.series[rows]] = np.nan
    return dict(zip(rows.tolist(), table, strict=True))


def worth_examining(q: np.ndarray) -> np.ndarray:
    """The positions of the maxima that stand out enough for an error among them to matter, largest first."""
    large = np.flatnonzero(q > 2 * _typical(q))
    return large[np.argsort(-q[large], kind="stable")[:_MOST_CANDIDATES]]


def _typical(q: np.ndarray) -> float:
    return max(float(np.median(np.abs(q))), 1e-6)


def judged(examined: Iterable[Evidence], q: np.ndarray, stamps: list[str]) -> list[Suspect]:
    """Those that deserve a look, most doubtful first, given all the maxima and the stamps of the newest."""
    # Among many names, some quiet one always has a bad day, so no yardstick is far under the typical maximum.
    typical = _typical(q)
    least_yardstick = min(typical / 3, 0.02)
    found = []
    for one in examined:
        doubt = one.weight * one.loss / max(one.yardstick, least_yardstick)
        if doubt >= _WORTH_A_LOOK:
            score = min(doubt, _ALL_BUT_CERTAIN) * float(np.sqrt(one.loss / typical))  # a larger error matters more
            provisional = not one.has_aftermath and one.stamp in stamps[-_NEAR:]
            code = "unconfirmed" if one.code == "lone_fall" and not one.has_aftermath else one.code
            reason = _reason(one, max(one.yardstick, least_yardstick), provisional)
            exclusion = Exclusion(one.ticker, one.stamp)
            found.append(Suspect(exclusion, one.loss, one.previous_price, one.price, code, reason, score, provisional))
    return sorted(found, key=lambda suspect: (-suspect.score, suspect.stamp))


def _reason(one: Evidence, yardstick: float, provisional: bool) -> str:
    size = f"The fall is {one.loss / yardstick:.0f} times the size of the moves around it."
    if one.has_aftermath:
        return one.sign or f"{size} No aftershock followed, as one usually does after a real crash."
    ending = "It has no aftermath yet: too few later prices have come to confirm it."
    return f"{one.sign or size} {ending if provisional else 'The series has too few later prices to confirm it.'}"


def examine(panel: Panel, row: int, others: np.ndarray) -> Evidence:
    """`others` are the other names' losses that day. The panel need hold only this name, and the points around."""
    points = panel.points
    ticker, loss = panel.names[points.series[row]], float(points.loss[row])
    own = panel.rows_of(ticker)
    run_up = points.loss[max(own.start, row - EVIDENCE_BEFORE) : row][::-1]
    before, after = _known(run_up), _known(points.loss[row + 1 : min(own.stop, row + 1 + EVIDENCE_AFTER)])
    period = "bar" if panel.is_intraday else "day"

    undone = _undone(loss, before, after, period)
    if undone:  # bad prices come in runs, and one must not vouch for another
        before, after = before[np.abs(before) < 0.75 * loss], after[np.abs(after) < 0.75 * loss]
    around = np.r_[before, after]
    # Days without a trade say nothing of how far an illiquid price moves when it does.
    yardstick = max(_mean_size(before[:_NEAR]), _mean_size(after[:_NEAR]), _mean_size(around[around != 0]))
    unit = next((words for ratio, words in _UNITS.items() if abs(loss - np.log(ratio)) < 0.15), None)
    if len(company := _known(others)) and not unit:  # a vendor may change the unit of all its prices at once
        yardstick = max(yardstick, float(np.median(np.abs(company))))

    signs = [
        ("unit_switch", 3.0, f"The price fell to {unit}.") if unit else None,
        undone,
        _split(loss, yardstick),
        _stale(before, period),
        _gap(run_up, panel.is_intraday),
    ]
    code, weight, sign = next(filter(None, signs), ("lone_fall", 1.0, ""))
    if panel.is_intraday:  # news moves a price within one bar and leaves no trace in the next, far more than in days
        weight /= 2
    previous, price = (None if np.isnan(value) else float(value) for value in (points.previous[row], points.price[row]))
    has_aftermath = bool(undone) or len(after) >= _LEAST_AFTERMATH
    return Evidence(
        ticker, panel.label(points.stamp[row]), loss, previous, price, yardstick, code, weight, sign, has_aftermath
    )


def _known(values: np.ndarray) -> np.ndarray:
    return values[~np.isnan(values)]


def _mean_size(moves: np.ndarray) -> float:
    return float(np.abs(moves).mean()) if len(moves) else 0.0


def _undone(loss: float, before: np.ndarray, after: np.ndarray, period: str) -> tuple[str, float, str] | None:
    """Markets rebound too, but seldom in one step and to within a tenth of the whole move."""
    for moves, words in (
        (after, "The fall is undone {} later"),
        (before, "The fall only undoes a jump made {} earlier"),
    ):
        if len(steps := np.flatnonzero(np.abs(loss + moves[:_UNDONE_WITHIN]) < 0.1 * loss + min(0.02, 0.1 * loss))):
            distance = f"{steps[0] + 1} {period}{'s' if steps[0] else ''}"
            return "spike", 2.0, f"{words.format(distance)}: a spike, as from a bad price."
    return None


def _split(loss: float, yardstick: float) -> tuple[str, float, str] | None:
    """What a split leaves unexplained is an ordinary move, so the nearer the ratio, the more it counts."""
    miss, new, old = min((abs(loss - np.log(new / old)), new, old) for new, old in _SPLITS)
    ordinary = min(yardstick, 0.02)  # in a wild market, any fall is near some ratio
    # Real falls of about a third are common, and splits of 3-for-2 are not.
    reach, gain = (3, 0.75) if old == 1 else (1, 0.25)
    if miss >= reach * ordinary:
        return None
    weight = 1 + gain * float(np.exp(-miss / ordinary))
    return "split", weight, f"The fall matches a {new}-for-{old} split, which the prices may not allow for."


def _stale(before: np.ndarray, period: str) -> tuple[str, float, str] | None:
    """A frozen feed is a fault. A name that often goes untraded is merely illiquid."""
    unchanged = int(np.argmax(np.r_[before != 0, True]))
    if unchanged < (3 if period == "day" else 12):
        return None
    is_liquid = len(earlier := before[unchanged:]) > 0 and (earlier == 0).mean() < 0.1
    sign = f"The price had not moved for {unchanged} {period}s, so this may be many {period}s' change at once."
    return "stale", 2.0 if is_liquid else 1.0, sign


def _gap(run_up: np.ndarray, is_intraday: bool) -> tuple[str, float, str] | None:
    """Each intraday session begins without a return, so there it takes several missing ones."""
    if len(run_up) and not (np.isnan(run_up[0]) and (not is_intraday or np.isnan(run_up[:6]).sum() > 2)):
        return None
    return "gap", 1.5, "It comes straight after missing prices, or at the very start of the series."
