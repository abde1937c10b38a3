"""The monitor and the report: the briefing, the chart and the cards below it."""
