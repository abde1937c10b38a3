"""What the Backtest page shows."""
