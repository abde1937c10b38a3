"""Every file that an analysis names, and a check of them all."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial

from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.checksums import StoredFile, forget_damage, noting_damage
from acaf_core.workspace.storage.files import DAY, Damaged
from acaf_core.workspace.storage.manifest import Saved
from acaf_core.workspace.storage.parts.sources import source_files


def stored_files(analysis: Analysis) -> list[StoredFile]:
    """All but the manifest, which holds its own checksum, and the caches. Raises Damaged for a damaged source."""
    manifest = analysis.manifest
    files = manifest.page_files()
    for source in manifest.sources:
        files += source_files(analysis.folder, source)
    for saved in manifest.results:
        files += [*analysis.files_of(saved), analysis.maxima_file_of(saved)]
    if manifest.maxima:
        files.append(analysis.maxima_file_of(None))
    return list({file.path: file for file in files}.values())


def find_damage(analysis: Analysis) -> list[Damaged]:
    """Check every stored file, and make damaged maxima again where that can be done. The overview is told."""
    forget_damage(analysis.folder)
    return _failures(analysis, _checks(analysis))


def look_for_damage_daily(analysis: Analysis) -> None:
    """So that the overview names a file that nothing has read lately, while a backup still has it."""
    marker = analysis.folder / "cache" / "checked"
    created = datetime.fromisoformat(analysis.manifest.created).timestamp()
    with suppress(OSError):
        if time.time() - (marker.stat().st_mtime if marker.exists() else created) > DAY:
            marker.parent.mkdir(exist_ok=True)
            marker.touch()
            find_damage(analysis)


def damage_of(analysis: Analysis, saved: Saved) -> list[Damaged]:
    return _failures(analysis, _result_checks(analysis, saved))


def _failures(analysis: Analysis, checks: Iterator[Callable[[], object]]) -> list[Damaged]:
    found: dict[str, Damaged] = {}
    for check in checks:
        try:
            with noting_damage(analysis.folder):
                check()
        except Damaged as damage:
            found[str(damage)] = damage
    return list(found.values())


def _checks(analysis: Analysis) -> Iterator[Callable[[], object]]:
    manifest = analysis.manifest
    yield from (file.read for file in manifest.page_files())
    for source in manifest.legible("sources"):
        yield partial(source_files, analysis.folder, source)
    if manifest.maxima:
        yield lambda: analysis.maxima
    for saved in manifest.legible("results"):
        yield from _result_checks(analysis, saved)


def _result_checks(analysis: Analysis, saved: Saved) -> Iterator[Callable[[], object]]:
    yield from (file.read for file in analysis.files_of(saved))
    if saved.kind == "fit":  # other results never read their maxima
        yield partial(analysis.maxima_of, saved)
