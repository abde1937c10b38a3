"""Every file that an analysis names, and a check of them all."""

from collections.abc import Callable, Iterator
from functools import partial

from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.checksums import StoredFile, forget_damage, noting_damage
from acaf_core.workspace.storage.files import Damaged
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
    found: dict[str, Damaged] = {}
    for check in _checks(analysis):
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
        yield from (file.read for file in analysis.files_of(saved))
        if saved.kind == "fit":  # other results never read their maxima
            yield partial(analysis.maxima_of, saved)
