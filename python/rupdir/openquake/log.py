"""Lines for the log of a job, each said once, from whichever process finds it."""

# mypy: disable-error-code="import-not-found, import-untyped"

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_said: set[tuple[int | None, str]] = set()


@dataclass(frozen=True)
class JobLog:
    """The engine sets up logging only in its main process, so this is made there and travels with the tasks."""

    job: int | None  # None where hazardlib is used without the engine
    file: str | None

    @classmethod
    def current(cls) -> "JobLog":
        handlers: list[Any] = [handler for handler in logging.root.handlers if hasattr(handler, "job_id")]
        files = [handler.baseFilename for handler in handlers if isinstance(handler, logging.FileHandler)]
        return cls(handlers[0].job_id if handlers else None, files[0] if files else None)

    def say(self, line: str, example: str = "") -> None:
        if (self.job, line) in _said:
            return
        _said.add((self.job, line))
        if self.job in (None, JobLog.current().job):
            logging.warning(line + example)
        else:
            self._say_from_worker(line, example)

    def _say_from_worker(self, line: str, example: str) -> None:
        from openquake.commonlib import logs  # not before the engine has finished importing itself

        if logs.dbcmd("SELECT id FROM log WHERE job_id = ?x AND instr(message, ?x) = 1", self.job, line):
            return
        to_file = self.file and Path(self.file).exists()
        shown = logging.FileHandler(str(self.file)) if to_file else logging.StreamHandler()
        shown.setFormatter(logging.Formatter(f"[%(asctime)s #{self.job} WARNING] %(message)s", "%Y-%m-%d %H:%M:%S"))
        record = logging.LogRecord("", logging.WARNING, "", 0, line + example, None, None)
        for handler in (logs.LogDatabaseHandler(self.job), shown):
            handler.handle(record)
            handler.close()
