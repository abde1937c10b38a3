"""`analysis.json`, which names every file of an analysis. Its fields are storage format 2: never rename one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from acaf_core.workspace.storage.checksums import StoredFile, write_sealed
from acaf_core.workspace.storage.files import Damaged, checked_id
from acaf_core.workspace.storage.paged import Paged, load_pages, store_pages

FORMAT = 2
MANIFEST = "analysis.json"


def check_format(found: object, what: str) -> None:
    if not isinstance(found, int):
        raise ValueError("no format version")
    if found > FORMAT:
        raise Damaged(
            f"{what} was written by a newer AcAF Monitor (storage format {found}; this version reads up to {FORMAT}). "
            "Upgrade to open it. Nothing was changed."
        )


@dataclass(frozen=True)
class Source:
    """One upload or download, kept as it came in `sources/<id>/`."""

    id: str
    added: str
    sha256: str = ""
    file_count: int = 0
    files: list[str] = field(default_factory=list)  # the names of the first few
    options: dict[str, Any] = field(default_factory=dict)  # where it is read otherwise than the first source
    replaces_overlap: bool = False
    download: dict[str, Any] | None = None  # what was asked of Yahoo
    missing: dict[str, str] = field(default_factory=dict)  # the tickers that Yahoo did not give, and why
    report: dict[str, Any] | None = None  # what adding it to the earlier days did
    answers: dict[str, str] = field(default_factory=dict)  # the option `columns`, by the fingerprint of the headings

    @property
    def tickers(self) -> list[str]:
        """Those asked of Yahoo."""
        return list(self.download["tickers"]) if self.download else []


@dataclass(frozen=True)
class Saved:
    """A fit, backtest or volatility study in `results/<id>/`, and what it was made from."""

    id: str
    kind: str
    made: str
    maxima: str
    exclusions: list[dict[str, Any]]
    files: dict[str, str] = field(default_factory=dict)  # each one's SHA-256
    maxima_sha256: str = ""


@dataclass(frozen=True)
class RaisedAlert:
    key: str
    kind: str
    date: str
    message: str
    raised: str
    read: bool = False
    delivered: bool = False
    late: bool = False  # raised when its day was worked out again
    withdrawn: str | None = None  # when the data ceased to bear it out; it then counts as read


@dataclass(frozen=True)
class IssuedForecast:
    """The forecast for the day after `after`, as it was first given."""

    after: str
    issued: str
    fit: str
    var95: float | None
    es95: float | None
    var99: float | None
    es99: float | None


@dataclass(frozen=True)
class Change:
    """One entry of the history."""

    when: str
    who: str
    kind: str  # import, update, revision, exclusion, review, fit, study, settings, alert or analysis
    what: str
    why: str = ""


@dataclass(frozen=True)
class Manifest:
    name: str
    created: str
    sources: Sequence[Source]
    example: str | None = None  # the published parameter set, if the data is simulated
    options: dict[str, Any] = field(default_factory=dict)
    exclusions: list[dict[str, Any]] = field(default_factory=list)
    maxima: str | None = None  # `maxima/<this>.parquet`; None until the sources have been read
    content: str = ""  # prices, returns or maxima
    spacing: str = ""
    is_loss: bool = True
    fit: str | None = None  # the result that the monitor uses
    results: Sequence[Saved] = field(default_factory=list)
    alert_rules: dict[str, Any] = field(default_factory=dict)
    alerts: Sequence[RaisedAlert] = field(default_factory=list)  # in the order raised
    refresh_daily: bool = False
    refresh_tried: str | None = None
    changes: Sequence[Change] = field(default_factory=list)  # oldest first, and only ever added to
    real_falls: list[dict[str, Any]] = field(default_factory=list)  # suspects marked as real: ticker, stamp, loss
    maxima_sha256: str = ""
    revision: str = ""  # new whenever the sources are: the key to the cached prices
    interval: int | None = None  # minutes in an intraday return
    former_rules: bool = False  # its days were made by a version of format 1, and stay until it is read again
    issued: Sequence[IssuedForecast] = field(default_factory=list)
    unread_alerts: int = field(default=0, compare=False)  # counted at each write, so that the overview reads no page
    refresh_failures: list[str] = field(default_factory=list)  # the times of those of the last day
    historical: bool = False  # its data is meant to have ended, so it is never stale
    groups: dict[str, str] = field(default_factory=dict)  # by ticker, as the user gave them

    def saved(self, kind: str) -> list[Saved]:
        """Oldest first."""
        return [result for result in self.results if result.kind == kind]

    def page_files(self) -> list[StoredFile]:
        lists = (getattr(self, name) for name in PAGED)
        return [file for entries in lists if isinstance(entries, Paged) for file in entries.files()]

    def legible(self, name: str) -> Iterator[Any]:
        """The entries of a list, but for those on damaged pages."""
        entries = getattr(self, name)
        for place in range(len(entries)):
            with suppress(Damaged):
                yield entries[place]

    @classmethod
    def from_record(cls, record: dict[str, Any], folder: Path) -> "Manifest":
        values = dict(record)
        check_format(values.pop("format", None), "This analysis")
        values |= {name: load_pages(values[name], folder, parse) for name, parse in PAGED.items()}
        manifest = cls(**values)
        _check_ids(manifest.maxima, manifest.fit)
        if not manifest.sources:
            raise ValueError("no sources")
        return manifest


def write_manifest(folder: Path, manifest: Manifest) -> None:
    record = {part.name: getattr(manifest, part.name) for part in fields(manifest)}
    with suppress(Damaged):  # a damaged page of old alerts holds up no other change
        record["unread_alerts"] = sum(not alert.read for alert in manifest.alerts)
    record |= {name: store_pages(record[name], folder) for name in PAGED}
    write_sealed(folder / MANIFEST, {"format": FORMAT, **record})


def _check_ids(*parts: str | None) -> None:
    """A restored or copied-in folder is input like any other."""
    for part in filter(None, parts):
        checked_id(part, "file")


def _source(record: dict[str, Any]) -> Source:
    _check_ids(record["id"])
    return Source(**record)


def _saved(record: dict[str, Any]) -> Saved:
    _check_ids(record["id"], record["maxima"])
    return Saved(**record)


PAGED: dict[str, Callable[[dict[str, Any]], Any]] = {
    "sources": _source,
    "results": _saved,
    "alerts": lambda record: RaisedAlert(**record),
    "changes": lambda record: Change(**record),
    "issued": lambda record: IssuedForecast(**record),
}
