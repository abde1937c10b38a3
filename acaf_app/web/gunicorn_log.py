"""gunicorn's own messages, in the same form as ours."""

from typing import Any

from gunicorn.glogging import Logger

from acaf_app.logs import JsonFormatter


class JsonLogger(Logger):
    def setup(self, cfg: Any) -> None:
        super().setup(cfg)
        for handler in self.error_log.handlers:
            handler.setFormatter(JsonFormatter())
