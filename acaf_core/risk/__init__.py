"""From a fit to forecasts, and the evidence for them. Other layers use only these names.

Everywhere, q is a Series that begins with the fitted days and may run past them.
"""

from acaf_core.risk.backtesting.calibrated import PART_TITLES
from acaf_core.risk.backtesting.crises import NEAR_DAYS, RULE_TITLES, CrisisRecord
from acaf_core.risk.backtesting.replay import Backtest, backtest
from acaf_core.risk.backtesting.schedule import BacktestOptions
from acaf_core.risk.backtesting.scores import FAILS_BELOW, METHOD_TITLES, SIGNIFICANT, TEST_MEANINGS
from acaf_core.risk.cross_section.digest import SIGNALS_VERSION, PanelSignals, panel_signals
from acaf_core.risk.cross_section.drivers import (
    LATELY,
    WORST_SHARE,
    mean_falls,
    shares_over_time,
    times_worst,
    times_worst_by_episode,
    worst_days,
)
from acaf_core.risk.cross_section.watching import (
    Watched,
    WatchRecord,
    watch_chances,
    watch_history,
    watch_list,
    watch_outcomes,
    watch_record,
)
from acaf_core.risk.days import Day, as_day, is_stale
from acaf_core.risk.dominance import SURE, calls, episodes, spells
from acaf_core.risk.events import market_events
from acaf_core.risk.forecasting.empirical import LEVELS
from acaf_core.risk.forecasting.forecasts import forecast_history, warm_up
from acaf_core.risk.forecasting.horizon import HorizonLoss, horizon_losses
from acaf_core.risk.forecasting.outlook import Gauge, Outlook, outlook, what_if
from acaf_core.risk.lead_lag import SIGNIFICANCE, Lead, leads, stress_spells, waves
from acaf_core.risk.notifying.alert_kinds import ALERT_KINDS, AlertField
from acaf_core.risk.notifying.alert_rules import Alert, AlertRules, alerts, entered_rules, refresh_alerts
from acaf_core.risk.notifying.triage import Attention, attention
from acaf_core.risk.standing import STATUS_FROM, status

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
    "PanelSignals",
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
    "panel_signals",
    "refresh_alerts",
    "status",
    "warm_up",
    "watch_chances",
    "watch_list",
    "watch_record",
    "what_if",
]
