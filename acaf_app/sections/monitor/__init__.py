"""The monitor: the outlook, the chart and the cards below it."""
