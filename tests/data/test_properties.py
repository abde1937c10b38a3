"""Generated tables against the oracle, and damaged files against the promise of a message and no crash."""

import random
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from acaf_core import InputError
from acaf_core.data import OPTIONS, append_panel, daily_maxima, suspects
from acaf_core.data.cells.dates import parse_clock, parse_day, stamp_kind
from acaf_core.data.cells.numbers import rough_number
from acaf_core.data.files import delimited
from tests.data import pitfalls, vendors
from tests.data.market import assert_maxima, expected_daily, expected_intraday, read, write

pytestmark = pytest.mark.filterwarnings("error")

seeds = st.integers(0, 2**32)
tickers = st.lists(st.from_regex(r"Z[A-Z]{1,3}(\.[A-Z]{1,2})?", fullmatch=True), min_size=2, max_size=6, unique=True)


@st.composite
def markets(draw):
    """Prices of any size with holes, over enough days for one to fall after the 12th."""
    rng, names, days = np.random.default_rng(draw(seeds)), draw(tickers), draw(st.integers(15, 50))
    logs = np.cumsum(rng.normal(0, 0.02, (days, len(names))), axis=0) + rng.uniform(0, 11, len(names))
    dates = pd.bdate_range(pd.Timestamp("1995") + pd.Timedelta(days=draw(st.integers(0, 10_000))), periods=days)
    prices = pd.DataFrame(np.exp(logs), dates.rename("date"), names).round(draw(st.sampled_from([2, 4])))
    return prices.mask(rng.random(prices.shape) < draw(st.sampled_from([0, 0.1])))


def read_text(content, continuing=None, **options):
    with tempfile.TemporaryDirectory() as folder:
        return read(Path(folder), content, continuing, **options)


@given(
    markets(),
    st.sampled_from(["wide", "long", "across"]),
    st.sampled_from([",", ";", "\t", "|"]),
    st.sampled_from(["{:.4f}", "{:,.4f}", "{:,.4feu}", "{:,.4ffr}", "${:.4f}"]),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d-%b-%Y"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    seeds,
)
def test_any_spelling_shape_and_row_order_gives_the_same_maxima(prices, shape, separator, spec, dates, encoding, seed):
    table = prices.map(lambda price: spec.format(vendors.Number(price)), na_action="ignore")
    table.index = table.index.strftime(dates)
    if shape == "long":
        table = table.rename_axis(columns="ticker").stack().rename("close")
    table = (table.T if shape == "across" else table).sample(frac=1, random_state=seed % 1000)
    assert_maxima(read_text(table.to_csv(sep=separator).encode(encoding)), expected_daily(prices))


@given(markets(), st.data())
def test_appending_equals_reading_the_whole(prices, data):
    prices = prices.dropna(how="all")
    end = data.draw(st.integers(5, len(prices) - 1))
    start = data.draw(st.integers(0, end - 1))
    assume(prices[:end].count().all())
    stored = read_text(prices[:end].to_csv())
    panel, report = append_panel(stored, read_text(prices[start:].to_csv(), stored))
    assert_maxima(panel, expected_daily(prices))
    assert (report.disagreeing, report.changed_days) == (0, ())


@given(seeds, st.sampled_from([1, 5, 15]), st.booleans(), st.sampled_from([500, 2**20]))
def test_trades_at_any_times_follow_the_intraday_rule(seed, minutes, newest_first, block_bytes):
    rng = np.random.default_rng(seed)
    stamps = pd.Timestamp("2024-03-11 21:00") + pd.to_timedelta(np.cumsum(rng.geometric(1 / 120, 200)), "s")
    prices = pd.Series(100 * np.exp(np.cumsum(rng.normal(0, 0.002, 200))), stamps.rename("time"), name="price")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "BLOCK_BYTES", block_bytes)
        panel = read_text(prices[:: -1 if newest_first else 1].to_csv(), interval=minutes)
    assert_maxima(panel, expected_intraday(prices, minutes))


@given(st.lists(st.text("0123456789-/.,:+eETZ aMr年²٣", max_size=24) | st.text(max_size=8), min_size=25, max_size=25))
def test_any_cell_is_classified(cells):
    for cell in cells:
        assert stamp_kind(cell) in ("", "written", "clock", "compact", "epoch", "serial")
        assert isinstance(rough_number(cell), float | None)
        assert (clock := parse_clock(cell)) is None or 0 <= clock[0] <= 86_400
        assert (day := parse_day(cell)) is None or day[:3] != (None, None, None)


SCRAPS = [
    *(b"", b",", b";", b"\t", b'"', b"\n", b"\r", b"\0", b"\xff", b" ", b"-", b".", b"%", b"0", b"1e308", b"1e-320"),
    *(b"9" * 25, b"NaN", b"#N/A", b"Close", b"Date", b"q", b"31/02/2024", b"9999-12-31", b"0001-01-01", b"24:00"),
    *("²٣年".encode(), b"+99:99"),
]


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 8])):
        at, lines = rng.randrange(min(len(content), rng.choice([150, 10**6])) + 1), content.split(b"\n")
        content = rng.choice(
            [
                content[:at] + rng.choice(SCRAPS) + content[at + rng.choice([0, 1, 10]) :],
                content[:at] + rng.choice(SCRAPS) + content[at + rng.choice([0, 1, 10]) :],
                content.replace(content[at : at + rng.choice([1, 3])] or b"\n", rng.choice(SCRAPS)),
                content[:at],
                b"\n".join(rng.choices(lines, k=rng.choice([2, 20]))),
            ]
        )
    return content


def some_options(rng):
    values = {"column": ["1", "2", "3", "Close"], "integer": [1, 2, 60], "switch": [True], "date": ["2024-03-13"]}
    values |= {"session": ["09:40-10:10"], "time_zone": ["Asia/Tokyo"], "encoding": ["utf-16", "cp1252"]}
    return {
        option.name: rng.choice(
            [choice.value for choice in option.choices] or values.get(option.name) or values.get(option.kind, ["ZQA"])
        )
        for option in rng.sample(OPTIONS, rng.choice([0, 0, 1, 3]))
    }


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    layouts = [*vendors.DAILY.values(), *vendors.INTRADAY.values(), *pitfalls.INTRADAY.values()]
    firsts = {f"{index}-{Path(min(files)).name}": files[min(files)] for index, files in enumerate(layouts)}
    return [path.read_bytes() for path in sorted(write(folder, firsts).iterdir())]


@pytest.mark.parametrize("seed", range(8))
def test_a_damaged_file_gives_sound_maxima_or_a_message(seed, samples, tmp_path):
    rng = random.Random(seed)
    for _ in range(80):
        content, options = damaged(rng.choice(samples), rng), some_options(rng)
        try:
            panel = read(tmp_path, content, **options)
        except InputError as refusal:
            assert str(refusal).endswith(".")
        else:
            q = daily_maxima(panel)["q"]
            assert np.isfinite(q).all() and q.index.is_unique and q.index.is_monotonic_increasing
            assert all(np.isfinite(suspect.score) for suspect in suspects(panel))
