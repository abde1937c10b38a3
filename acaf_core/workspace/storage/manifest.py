"""`analysis.json`, which names every file of an analysis. Its fields are storage format 1: never rename one."""

from dataclasses import asdict, dataclass, field
from typing import Any

from acaf_core.workspace.storage.files import Damaged, checked_id

FORMAT = 1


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


@dataclass(frozen=True)
class RaisedAlert:
    key: str
    kind: str
    date: str
    message: str
    raised: str
    read: bool = False
    delivered: bool = False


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
    sources: list[Source]
    example: str | None = None  # the published parameter set, if the data is simulated
    options: dict[str, Any] = field(default_factory=dict)
    exclusions: list[dict[str, Any]] = field(default_factory=list)
    maxima: str | None = None  # `maxima/<this>.parquet`; None until the sources have been read
    content: str = ""  # prices, returns or maxima
    spacing: str = ""
    is_loss: bool = True
    fit: str | None = None  # the result that the monitor uses
    results: list[Saved] = field(default_factory=list)
    alert_rules: dict[str, Any] = field(default_factory=dict)
    alerts: list[RaisedAlert] = field(default_factory=list)
    refresh_daily: bool = False
    refresh_tried: str | None = None
    changes: list[Change] = field(default_factory=list)  # oldest first, and only ever added to
    real_falls: list[dict[str, Any]] = field(default_factory=list)  # suspects marked as real: ticker, stamp, loss

    def saved(self, kind: str) -> list[Saved]:
        """Oldest first."""
        return [result for result in self.results if result.kind == kind]

    def to_record(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Manifest":
        values = dict(record)
        check_format(values.pop("format", None), "This analysis")
        for name, kind in (("sources", Source), ("results", Saved), ("alerts", RaisedAlert)):
            values[name] = [kind(**item) for item in values[name]]
        values["changes"] = [Change(**item) for item in values.get("changes", [])]
        manifest = cls(**values)
        # A restored or copied-in folder is input like any other.
        parts = [*(s.id for s in manifest.sources), *(r.id for r in manifest.results), manifest.maxima, manifest.fit]
        for part in filter(None, parts):
            checked_id(part, "file")
        if not manifest.sources:
            raise ValueError("no sources")
        return manifest
