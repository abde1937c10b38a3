"""From observations to losses."""
