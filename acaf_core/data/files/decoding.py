"""Bytes in any encoding to UTF-8, in pieces that end with a line."""

import codecs
import re
from collections.abc import Iterator

from acaf_core.data.cells.vocabulary import role
from acaf_core.data.files.inputs import InputFile
from acaf_core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1250", "cp1254", "mac_roman")
_LONGEST_LINE = 32 * 2**20


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    """A UTF-8 file edited on Windows gains letters in cp1252."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("acaf-stray", _stray_bytes)


class NoTable(InputError):
    """Nothing here looks like data: among other files, this one can be passed over."""


class Text:
    def __init__(self, source: InputFile, encoding: str | None) -> None:
        self.source = source
        self.encoding = encoding  # stays None while all is ASCII, so that the first other byte decides
        self.guessed = False  # from the statistics of its letters alone
        self._chosen = bool(encoding)

    def pieces(self, size: int) -> Iterator[tuple[bytes, float]]:
        """Whole lines, each ending in a line feed but perhaps the last, with the fraction of the file read."""
        held, rest, done = b"", b"", 0.0  # a piece is held back, so that an unfinished last line joins those before it
        for chunk, fraction in self.utf8(size):
            cut = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -1) + 1
            quotes = rest.count(b'"') + (chunk.count(b'"', 0, cut) if b'"' in chunk else 0)
            if quotes % 2 and len(rest) + len(chunk) < 2 * size:
                cut = 0  # a quoted cell goes on in the next piece
            chunk, rest = (b"".join((rest, memoryview(chunk)[:cut])), chunk[cut:]) if cut else (b"", rest + chunk)
            if len(rest) > _LONGEST_LINE:
                raise NoTable(f"{self.source.name}: The text has no line breaks, so it is no table. Export it as CSV.")
            if chunk:
                if held:
                    yield _unix_lines(held), done
                held, done = chunk, fraction
        if rest := held + rest.rstrip(b"\x1a\x00"):
            yield _unix_lines(rest), 1.0

    def utf8(self, size: int) -> Iterator[tuple[bytes, float]]:
        decoder = None
        try:
            for index, (chunk, fraction) in enumerate(self.source.chunks(size)):
                if index == 0 and not self.encoding:
                    self.encoding = self._marked(chunk)
                if not self.encoding and not chunk.isascii():
                    self.encoding, self.guessed = _likeliest(chunk)
                if self.encoding:
                    errors = "acaf-stray" if self.encoding == "utf-8" and not self._chosen else "strict"
                    decoder = decoder or codecs.getincrementaldecoder(self.encoding)(errors)
                    chunk = decoder.decode(chunk).replace("\ufeff", "").encode()
                yield chunk, fraction
        except UnicodeError:
            raise InputError(
                f"{self.source.name}: Part of the text is not valid in the encoding {self.encoding}. "
                "Choose its encoding, or save it again as UTF-8."
            ) from None

    def _marked(self, start: bytes) -> str | None:
        for mark, encoding in _MARKS:
            if start.startswith(mark):
                return encoding
        start = start[:4096].rstrip(b"\x00")
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
            return "utf-16-be" if even > odd else "utf-16-le"
        if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > len(start) / 100 or start.startswith(b"%PDF"):
            raise NoTable(
                f"{self.source.name}: This is a binary file, not a table. Give CSV, text, Excel, JSON or Parquet, "
                "or a zip or gzip of them."
            )
        return None


def _unix_lines(text: bytes) -> bytes:
    if b"\r" not in text:
        return text
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _decoded(sample: bytes, encoding: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(sample)
    except UnicodeError:
        return None


def _likeliest(chunk: bytes) -> tuple[str, bool]:
    """Also says if it is only a guess, which may misspell a name: digits and separators are alike in all."""
    if _decoded(chunk, "utf-8") is not None:
        return "utf-8", False
    sample = b"\n".join([line[:2000] for line in chunk.splitlines() if not line.isascii()][:50])
    texts = {page: text for page in _CODE_PAGES if (text := _decoded(sample, page)) is not None}
    known = {page: _known_words(text) for page, text in texts.items()}
    if max(known.values()) > 0:
        return max(known, key=lambda page: known[page]), False
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall("[\u00c0-\u017f]", as_utf8)) > 3 * as_utf8.count("\ufffd"):
        return "utf-8", False
    # Statistics mislead on a few accented letters; other scripts come as runs of high bytes.
    if "cp1252" in texts and not re.search(rb"[\x80-\xff]{4}|([\x81-\x9f][\x40-\xfc]){2}", sample):
        return "cp1252", False
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(texts)).best()
    return best.encoding if best else next(iter(texts)), True


def _known_words(text: str) -> int:
    cells = [cell for cell in re.split(r'[,;|\t\n"]', text)[:300] if not cell.isascii()]
    # Stray symbols from a wrong code page must not leave a known word behind.
    return sum(bool(role(cell)) for cell in cells if any(c.isalpha() and not c.isascii() for c in cell))
