"""Logging for every process of the service: a JSON object a line, or plain text on a terminal."""

import json
import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from optiswarm.config.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_FIELDS = ("job_id", "experiment_id", "team", "method", "path", "status", "milliseconds")  # pass them as `extra`


def _context(record: logging.LogRecord) -> dict[str, Any]:
    fields = {"request_id": request_id.get(), **{name: getattr(record, name, None) for name in _FIELDS}}
    return {name: value for name, value in fields.items() if value is not None}


def about(submission_id: str) -> dict[str, str]:
    return {"experiment_id" if submission_id.startswith("exp_") else "job_id": submission_id}


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        entry = {"time": time, "level": record.levelname.lower(), "logger": record.name, "message": record.getMessage()}
        trace = {"exception": self.formatException(record.exc_info)} if record.exc_info else {}
        return json.dumps(entry | _context(record) | trace)


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        fields = "".join(f" {name}={json.dumps(value)}" for name, value in _context(record).items())
        return f"{self.formatTime(record, '%H:%M:%S')} {record.levelname.lower()} {record.getMessage()}{fields}"


def configure(settings: Settings) -> None:
    handler = logging.StreamHandler()
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    handler.setFormatter(_Text() if as_text else _Json())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for name in ("optiswarm", "optiswarm_service", "optiswarm_worker"):
        logging.getLogger(name).setLevel(settings.log_level.upper())
