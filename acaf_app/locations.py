"""Where things are: the pages and assets on disk, and the application's own URLs."""

from pathlib import Path
from urllib.parse import urlencode

from acaf_app.services import services

_PACKAGE = Path(__file__).parent
# The wheel carries both folders inside the package; in a checkout they lie beside it.
_HOME = _PACKAGE if (_PACKAGE / "pages").is_dir() else _PACKAGE.parent
PAGES = _HOME / "pages"
ASSETS = _HOME / "assets"


def url(*parts: str, **query: str) -> str:
    path = services().settings.url_prefix + "/".join(part for part in parts if part)
    return f"{path}?{urlencode(query)}" if query else path


def analysis_url(analysis_id: str, tab: str = "") -> str:
    return url("analysis", analysis_id, tab)


def draft_url(analysis_id: str) -> str:
    return url("new", draft=analysis_id)
