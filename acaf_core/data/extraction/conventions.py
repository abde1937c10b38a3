"""Settling the decimal mark and the order of day and month, from all the cells of all the tables alike."""

from collections.abc import Sequence

from acaf_core.data.cells.dates import parse_day
from acaf_core.data.cells.evidence import Evidence
from acaf_core.data.cells.numbers import likelier_mark
from acaf_core.data.cells.stamps import year_comes_first
from acaf_core.data.extraction.extraction import Conventions, Extraction
from acaf_core.data.options import AmbiguousInput, ImportOptions, choices_of
from acaf_core.data.panel.panel import DAY, Reading, stamp_label
from acaf_core.errors import InputError

_MEANINGS = {
    "point": "a decimal point",
    "comma": "a decimal comma",
    "day-first": "the day first",
    "month-first": "the month first",
}


def settle(tables: Sequence[Extraction], earlier: Reading | None) -> list[Conventions | None]:
    """For each table, None if it was read rightly, or else the conventions to read it again under.

    A table that shows nothing itself follows those with the same heading: they come from the same vendor.
    """
    kin: dict[tuple[str, ...], list[Extraction]] = {}
    for table in tables:
        kin.setdefault((table.grid.format, *table.plan.headings.texts), []).append(table)
    verdicts = {}
    for family in kin.values():
        options = family[0].options
        marks = {mark for table in family for mark in table.numbers.evidence.proofs}
        orders = {order for table in family for order in table.dates.evidence.proofs}
        likelier = likelier_mark([table.numbers for table in family])
        short_dates = {day for table in family for day in table.dates.short_dates}
        year_first = options.date_order == "year-first" or (not options.date_order and year_comes_first(short_dates))
        for table in family:
            numbers, dates = table.numbers.evidence, table.dates.evidence
            decimal = _proved(numbers, options.decimal, marks) or _likely_decimal(table, options, likelier)
            order: str | None = "year-first"
            if not (year_first or (len(short_dates) == 1 and _earlier_order(table, earlier) == order)):
                order = _proved(dates, options.date_order, orders) or _earlier_order(table, earlier)
                if not order:
                    _ask_order(dates)
                _refuse_half_converted(table)
            wrong = (
                (numbers.doubt and decimal != numbers.assumed)
                or (dates.doubt and order != dates.assumed)
                or (table.dates.short_dates and (order == "year-first") != (dates.assumed == "year-first"))
            )
            verdicts[table] = Conventions(decimal, order or "day-first") if wrong else None
    return [verdicts[table] for table in tables]


def _proved(evidence: Evidence, chosen: str | None, among_kin: set[str]) -> str | None:
    for convention, (place, text) in evidence.proofs.items():
        if chosen and convention != chosen:
            raise InputError(
                f'{place}: "{text}" has {_MEANINGS[convention]}, but {_MEANINGS.get(chosen, chosen)} was chosen. '
                "Change the choice, or correct the cell."
            )
    if len(evidence.proofs) > 1:
        (one, (place, text)), (other, (other_place, other_text)) = evidence.proofs.items()
        raise InputError(
            f'{place}: "{text}" has {_MEANINGS[one]}, but "{other_text}" ({other_place}) has {_MEANINGS[other]}. '
            "Write them all one way."
        )
    return chosen or next(iter(evidence.proofs or (among_kin if len(among_kin) == 1 else ())), None)


def _likely_decimal(table: Extraction, options: ImportOptions, likelier: str) -> str:
    """If every number is like 1,234, the two readings differ by a factor that cancels in a price's return."""
    doubt = table.numbers.evidence.doubt
    is_maxima = table.plan.values.role == "maxima" or options.content == "maxima"
    if doubt and is_maxima and ("," in doubt[1] or likelier == "comma"):
        place, text = doubt
        raise AmbiguousInput(
            f'{place}: The mark in "{text}" could set off thousands or decimals. Choose the decimal mark.',
            "decimal",
            choices_of("decimal"),
        )
    return likelier


def _earlier_order(table: Extraction, earlier: Reading | None) -> str | None:
    """A day added under the same headings, and spelled the same way, is in the same order."""
    if not earlier or earlier.columns != tuple(dict.fromkeys(table.plan.names)) or not table.dates.short_dates:
        return None
    orders = (choice.value for choice in choices_of("date_order"))
    return next((order for order in orders if table.dates.description(order) == earlier.date_format), None)


def _ask_order(evidence: Evidence) -> None:
    place, text = evidence.doubt or ("", "")
    day = parse_day(text)
    if not day or day.day_first is None or day.month_first is None:
        return
    one, other = (stamp_label(days * DAY, False) for days in (day.day_first, day.month_first))
    raise AmbiguousInput(
        f"{place}: {text} could be {one} or {other}, and no other date settles it. Choose day-first or month-first.",
        "date_order",
        [("day-first", f"Day first: {one}"), ("month-first", f"Month first: {other}")],
    )


def _refuse_half_converted(table: Extraction) -> None:
    """A spreadsheet set to the other order swaps the dates that it can read, and leaves the rest as text."""
    dates = table.dates
    converted = any(spelling.startswith("YYYY-") for spelling in dates.spellings)
    if converted and dates.evidence.proofs and not dates.evidence.doubt and not dates.late_day:
        place, text = next(iter(dates.evidence.proofs.values()))
        raise InputError(
            f'{place}: Dates after the 12th, such as "{text}", are text, and the others are not. A spreadsheet has '
            "probably swapped day and month in those. Use the original file, before it was opened and saved."
        )
