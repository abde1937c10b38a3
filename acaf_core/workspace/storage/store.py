"""The data folder: which analyses exist, and how one is changed without losing another's change."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from acaf_core.data import Limits
from acaf_core.errors import InputError
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.checksums import read_sealed, reading
from acaf_core.workspace.storage.files import (
    DAY,
    Conflict,
    Damaged,
    NotFound,
    checked_id,
    is_id,
    locked,
    move,
    new_id,
    older_than,
    read_json,
    remove,
    staged,
    write_json,
)
from acaf_core.workspace.storage.inventory import look_for_damage_daily
from acaf_core.workspace.storage.manifest import FORMAT, MANIFEST, Manifest, check_format, write_manifest
from acaf_core.workspace.storage.migration import from_format_1, store_migrated

DRAFTS, ANALYSES, TRASH = "drafts", "analyses", "trash"
DRAFT_DAYS, TRASH_DAYS = 7, 30
MARKER = "workspace.json"
_RESTORE_OR_DELETE = "Restore it from a backup, or delete the analysis."
RESERVE_BYTES = 32 * 2**20  # left free by uploads, so that jobs can still record how they ended


class Workspace:
    """An analysis begins in `drafts/` and moves to `analyses/` with its first fit, so a listed one is always whole."""

    def __init__(self, root: Path, limits: Limits | None = None) -> None:
        self.root, self.limits = root, limits or Limits()
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        marker = root / MARKER
        if marker.exists():
            with reading(marker, "Delete it: it only says which storage format is in use, and is made again."):
                check_format(read_json(marker)["format"], f"The data folder {root}")
        else:
            write_json(marker, {"format": FORMAT})
        for name in (DRAFTS, ANALYSES, TRASH, "uploads", "lab", "locks"):
            (root / name).mkdir(exist_ok=True)

    def upload_folder(self, upload_id: str) -> Path:
        return self.root / "uploads" / checked_id(upload_id, "upload")

    def draft_folder(self, analysis_id: str) -> Path:
        return self.root / DRAFTS / checked_id(analysis_id, "analysis")

    @staticmethod
    def write_manifest(folder: Path, manifest: Manifest) -> None:
        write_manifest(folder, manifest)

    def ids(self, shelf: str = ANALYSES) -> list[str]:
        return sorted(path.name for path in (self.root / shelf).iterdir() if is_id(path.name))

    def open(self, analysis_id: str, shelves: tuple[str, ...] = (DRAFTS, ANALYSES)) -> Analysis:
        """A snapshot. The files that it names never change, so it stays consistent while others edit."""
        analysis, is_old = self._read(analysis_id, shelves)
        if is_old:
            # It opens even if it cannot be rewritten now. Whoever holds the lock will do that.
            with suppress(OSError, Conflict), locked(self._lock(analysis_id, "edit"), timeout=0):
                return self._up_to_date(analysis_id, shelves)
        return analysis

    def peek(self, analysis_id: str) -> Analysis:
        """Like `open`, but an older format stays on disk as it is."""
        return self._read(analysis_id, (DRAFTS, ANALYSES))[0]

    def _up_to_date(self, analysis_id: str, shelves: tuple[str, ...] = (DRAFTS, ANALYSES)) -> Analysis:
        """Hold the edit lock for this."""
        analysis, is_old = self._read(analysis_id, shelves)
        if not is_old:
            return analysis
        store_migrated(analysis.folder, analysis.manifest)
        write_json(self.root / MARKER, {"format": FORMAT})
        return self._read(analysis_id, shelves)[0]

    def _read(self, analysis_id: str, shelves: tuple[str, ...]) -> tuple[Analysis, bool]:
        """The analysis, and whether it is still stored in format 1."""
        for shelf in shelves:
            folder = self.root / shelf / checked_id(analysis_id, "analysis")
            try:
                # A later format may be sealed in another way, and is refused for what it is.
                record = read_sealed(folder / MANIFEST, _RESTORE_OR_DELETE, unsealed=lambda found: found != FORMAT)
                with reading(folder / MANIFEST, _RESTORE_OR_DELETE):
                    is_old = record["format"] == 1
                    manifest = from_format_1(folder, record) if is_old else Manifest.from_record(record, folder)
            except Damaged:
                if folder.is_dir():
                    raise
            else:
                return Analysis(analysis_id, folder, manifest, self.limits, is_draft=shelf == DRAFTS), is_old
        if (self.root / TRASH / analysis_id).is_dir():
            raise NotFound("This analysis was deleted. It can be restored from the overview.")
        raise NotFound("There is no such analysis. Check the link.")

    def open_fitted(self, analysis_id: str) -> Analysis:
        analysis = self.open(analysis_id)
        if analysis.is_draft:
            raise Conflict("This analysis has not been fitted yet.")
        return analysis

    def readable(self, *shelves: str) -> Iterator[Analysis]:
        """The analyses that open; by default the fitted ones."""
        for shelf in shelves or (ANALYSES,):
            for analysis_id in self.ids(shelf):
                try:
                    analysis = self.open(analysis_id, (shelf,))
                except InputError:
                    continue
                yield analysis

    def create(self, manifest: Manifest, files: Path | None = None) -> Analysis:
        """Make a draft, taking over the folder of files as its first source."""
        analysis_id = new_id()
        with staged(self.draft_folder(analysis_id)) as folder:
            (folder / "sources").mkdir(parents=True)
            source = folder / "sources" / manifest.sources[0].id
            if files:
                move(files, source)
            else:
                source.mkdir()
            self.write_manifest(folder, manifest)
        return self.open(analysis_id)

    def edit(self, analysis_id: str, change: Callable[[Manifest], Manifest]) -> Analysis:
        """Apply `change` to the manifest as it is now, not as the caller last saw it."""
        with self.unchanging(analysis_id):
            analysis = self._up_to_date(analysis_id)
            manifest = change(analysis.manifest)
            if manifest != analysis.manifest:
                self.write_manifest(analysis.folder, manifest)
            if analysis.is_draft and manifest.fit:
                move(analysis.folder, self.root / ANALYSES / analysis_id)
            return self.open(analysis_id)

    def unchanging(self, analysis_id: str) -> AbstractContextManager[None]:
        """Nobody else replaces its manifest or moves its folder meanwhile."""
        return locked(self._lock(analysis_id, "edit"))

    def set(self, analysis_id: str, **values: object) -> Analysis:
        return self.edit(analysis_id, lambda manifest: replace(manifest, **values))  # type: ignore[arg-type]

    @contextmanager
    def holding(self, analysis_id: str, purpose: str) -> Iterator[Analysis]:
        """The analysis, kept from all others with the same purpose."""
        with locked(self._lock(analysis_id, purpose)):
            yield self.open(analysis_id)

    def changing_data(self, analysis_id: str) -> AbstractContextManager[Analysis]:
        """Maxima are made from sources, options and exclusions together, so one writer changes those at a time."""
        return self.holding(analysis_id, "data")

    def delete(self, analysis_id: str) -> None:
        """Works on a damaged analysis too. A draft goes for good; an analysis goes to the trash."""
        self.discard_draft(analysis_id)
        with self.unchanging(analysis_id):
            folder = self.root / ANALYSES / analysis_id
            if folder.is_dir():
                folder.touch()  # its time in the trash counts from now
                move(folder, self.root / TRASH / analysis_id)

    def discard_draft(self, analysis_id: str) -> None:
        """One that has been fitted meanwhile is left alone."""
        with self.unchanging(analysis_id):
            self._erase(self.draft_folder(analysis_id))

    def restore(self, analysis_id: str) -> None:
        with self.unchanging(analysis_id), suppress(FileNotFoundError):
            move(self.root / TRASH / analysis_id, self.root / ANALYSES / analysis_id)
        self.open(analysis_id)

    def tidy(self, in_use: frozenset[str]) -> None:
        """Remove abandoned uploads and drafts, old trash, and files that no manifest names. Look for damage."""
        # Intraday downloads may be accumulating in a draft for months, and cannot be fetched again.
        in_use |= {
            draft.id for draft in self.readable(DRAFTS) if draft.manifest.sources[0].download and draft.manifest.maxima
        }
        ages = {"uploads": DAY, DRAFTS: DRAFT_DAYS * DAY, TRASH: TRASH_DAYS * DAY}
        for shelf, age in ages.items():
            for path in older_than(self.root / shelf, age):
                if path.name not in in_use:
                    self._erase(path)
        existing = {*self.ids(DRAFTS), *self.ids(ANALYSES), *self.ids(TRASH)}
        for path in older_than(self.root / "locks", DAY):
            if path.stem not in existing:
                remove(path)
        self.make_room(0)
        for analysis in self.readable():
            if analysis.id not in in_use:
                analysis.remove_leftovers()
                look_for_damage_daily(analysis)

    def make_room(self, size: int) -> bool:
        """Whether `size` bytes fit. The trash gives way, oldest first, but only if that is enough."""
        lacking = size + RESERVE_BYTES - shutil.disk_usage(self.root).free
        doomed = []
        with suppress(FileNotFoundError):  # restored or erased meanwhile
            for folder in sorted((self.root / TRASH).iterdir(), key=lambda path: path.stat().st_mtime):
                if lacking <= 0:
                    break
                doomed.append(folder)
                lacking -= sum(path.stat().st_size for path in folder.rglob("*"))
        if lacking > 0:
            return False
        for folder in doomed:
            self._erase(folder)
        return True

    def _erase(self, folder: Path) -> None:
        """Out of sight first, so that nobody meets half of it. `tidy` clears what a crash leaves in `uploads/`."""
        aside = self.upload_folder(new_id())
        with suppress(FileNotFoundError):
            move(folder, aside)
            remove(aside)

    def _lock(self, analysis_id: str, purpose: str) -> Path:
        return self.root / "locks" / f"{checked_id(analysis_id, 'analysis')}.{purpose}"
