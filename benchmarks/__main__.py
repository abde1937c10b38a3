"""`python -m benchmarks [NAME...]` runs the named benchmarks, or all of them."""

import sys
from importlib import import_module

from benchmarks.measure import DATA

NAMES = (
    "model",
    "dominance",
    "reading",
    "suspects",
    "updates",
    "backtest",
    "forecasts",
    "verdict",
    "dashboard",
    "load",
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No such benchmark: {', '.join(sorted(unknown))}. Choose from {', '.join(NAMES)}.")
if not (DATA / "prices").is_dir():
    sys.exit("No real prices: set REAL_DATA_DIR to a folder that holds prices/NAME.csv.gz and maxima/NAME.csv.")
for name in sys.argv[1:] or NAMES:
    print(f"\n{name}", flush=True)
    import_module(f"benchmarks.{name}").main(DATA)
