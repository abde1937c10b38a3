"""From a fit to forecasts, and the evidence for them. Other layers use only these names.

Everywhere, q is a Series that begins with the fitted days and may run past them.
"""

from acaf_core.risk.alert_rules import Alert, AlertRules, Attention, alerts, attention, refresh_alerts
from acaf_core.risk.backtesting.replay import Backtest, backtest
from acaf_core.risk.backtesting.schedule import BacktestOptions
from acaf_core.risk.backtesting.scores import METHOD_TITLES, TEST_MEANINGS
from acaf_core.risk.days import Day, as_day, is_stale
from acaf_core.risk.dominance import episodes
from acaf_core.risk.events import market_events
from acaf_core.risk.forecasting.empirical import LEVELS
from acaf_core.risk.forecasting.forecasts import forecast_history, warm_up
from acaf_core.risk.forecasting.horizon import HorizonLoss, horizon_losses
from acaf_core.risk.forecasting.outlook import Gauge, Outlook, outlook, what_if

Reading = Gauge  # its released name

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
