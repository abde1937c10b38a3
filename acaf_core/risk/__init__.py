"""From a fit to forecasts, and the evidence for them. Other layers use only these names.

Everywhere, q is a Series that begins with the fitted days and may run past them.
"""

from acaf_core.risk.alerts import Alert, AlertRules, Attention, alerts, attention, refresh_alerts
from acaf_core.risk.backtesting import Backtest, backtest
from acaf_core.risk.days import Day, as_day, is_stale
from acaf_core.risk.empirical import LEVELS
from acaf_core.risk.episodes import episodes
from acaf_core.risk.events import market_events
from acaf_core.risk.forecasts import forecast_history, warm_up
from acaf_core.risk.horizon import HorizonLoss, horizon_losses
from acaf_core.risk.outlook import Outlook, Reading, outlook, what_if
from acaf_core.risk.schedule import BacktestOptions
from acaf_core.risk.scores import METHOD_TITLES, TEST_MEANINGS

__all__ = [
    "LEVELS",
    "METHOD_TITLES",
    "TEST_MEANINGS",
    "Alert",
    "AlertRules",
    "Attention",
    "Backtest",
    "BacktestOptions",
    "Day",
    "HorizonLoss",
    "Outlook",
    "Reading",
    "alerts",
    "as_day",
    "attention",
    "backtest",
    "episodes",
    "forecast_history",
    "horizon_losses",
    "is_stale",
    "market_events",
    "outlook",
    "refresh_alerts",
    "warm_up",
    "what_if",
]
