"""Streaming a multipart request to disk, so that a gigabyte costs no memory."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from flask import abort, request
from werkzeug.exceptions import ClientDisconnected
from werkzeug.formparser import FormDataParser

from acaf_app.services import workspace
from acaf_core import InputError
from acaf_core.workspace import DISK_FULL, new_id, remove, staged

FRAMING_BYTES = 2**16
BROKEN = "The upload broke off before its end, so nothing was kept. Send it again."


@contextmanager
def received_upload() -> Iterator[tuple[str, dict[str, str]]]:
    """Yield the upload's id and the form's text fields. If the caller fails, the files go too."""
    limits = workspace().limits
    size = request.content_length
    if request.mimetype != "multipart/form-data":
        raise InputError("Send the files as multipart/form-data, as `curl -F file=@prices.csv` does.")
    if size is None:
        abort(411, "Send the upload with a Content-Length header.")
    if size > limits.upload_bytes + FRAMING_BYTES:
        cause = f"The upload is {size / 2**20:,.0f} MB, over the limit of {limits.upload_bytes / 2**20:,.0f} MB."
        abort(413, f"{cause} Compress it, or have ACAF_MAX_UPLOAD_MB raised.")
    if not workspace().make_room(size):
        raise OSError(errno.ENOSPC, DISK_FULL)
    request.max_content_length = size + 1  # Werkzeug refuses a body that reaches the limit
    upload_id = new_id()
    folder = workspace().upload_folder(upload_id)
    with staged(folder) as partial:
        fields = _stream_into(partial, limits.files)
    try:
        yield upload_id, fields
    except BaseException:
        remove(folder)
        raise


def _stream_into(folder: Path, most_files: int) -> dict[str, str]:
    folder.mkdir()
    files: list[IO[bytes]] = []

    def next_file(filename: str | None, **_: Any) -> IO[bytes]:
        if len(files) >= most_files:
            abort(413, f"The upload has more than {most_files:,} files. Send fewer, or have ACAF_MAX_FILES raised.")
        if files:
            files[-1].close()  # parts arrive one after another, and there may be thousands
        path = folder / safe_name(filename or "")
        if path.exists():  # the name may be the ticker, so it is the folder that differs
            path = folder / f"copy-{new_id()}" / path.name
            path.parent.mkdir()
        files.append(path.open("wb"))
        return files[-1]

    parser = FormDataParser(next_file, max_form_memory_size=2**20, max_form_parts=most_files + 20, silent=False)  # type: ignore[arg-type]
    try:
        _, form, _ = parser.parse(request.stream, request.mimetype, request.content_length, request.mimetype_params)
    except (ValueError, ClientDisconnected, ConnectionError) as error:
        raise InputError(BROKEN) from error
    finally:
        if files:
            files[-1].close()
    if not files:
        raise InputError("The upload holds no file. Choose at least one.")
    return form.to_dict()


def safe_name(name: str) -> str:
    """The last part of the name, without control characters, and short enough for any file system."""
    last = re.sub(r"[\x00-\x1f\x7f]", "", re.split(r"[/\\]", name)[-1]).strip(". ")
    return last.encode(errors="replace")[-200:].decode(errors="ignore") or "upload"
