"""Which analysis to look at first."""

from dataclasses import dataclass

from acaf_core.risk.forecasting.outlook import Outlook
from acaf_core.risk.standing import status


@dataclass(frozen=True)
class Attention:
    score: float  # 0 to 100; the higher, the sooner to look
    reason: str


def attention(outlook: Outlook, *, stale: bool = False, open_alerts: int = 0, splits: bool = True) -> Attention:
    """The most pressing fact sets the score's tens and gives the reason. The level of risk orders equals."""
    percentile = outlook.var99.percentile or 0
    # The rarer risk is the sign of stress: exopathic in equities, but endopathic in the paper's Bitcoin.
    risk, is_usual, days = outlook.dominant if splits else None, outlook.dominant_is_usual, outlook.dominant_days
    if risk and outlook.regime == risk:
        days = outlook.regime_days
    elif risk and outlook.regime and is_usual:  # a lull within a spell of the rarer risk
        risk, is_usual, days = outlook.regime, False, outlook.regime_days
    risk = (risk or "").capitalize()
    unusual, flipped = bool(risk) and not is_usual, bool(risk) and not days
    facts = [
        (open_alerts > 0, 90, f"{open_alerts} new alert{'' if open_alerts == 1 else 's'}"),
        (outlook.last_breach == 0.99, 80, "The last value broke its 99% forecast"),
        (unusual and flipped, 70, f"{risk} risk has just taken over"),
        (status(percentile) == "stressed", 60, "The forecast is among the highest 5% on record"),
        (unusual, 50, f"{risk} risk dominates, which is unusual"),
        (outlook.last_breach == 0.95, 40, "The last value broke its 95% forecast"),
        (flipped, 30, f"{risk} risk has just taken over again"),
        (status(percentile) == "elevated", 20, "The forecast is among the highest 20% on record"),
        (stale, 10, "The data is out of date"),
        (True, 0, "Nothing unusual"),
    ]
    score, reason = next((score, reason) for holds, score, reason in facts if holds)
    if stale and 10 < score < 90:  # what was alarming long ago must not outrank what is alarming today
        return Attention(10 + score / 10, f"The data is out of date. At its end: {reason[0].lower()}{reason[1:]}")
    return Attention(score + percentile / 10, reason)
