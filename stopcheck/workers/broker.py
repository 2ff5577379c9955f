"""Celery's filesystem broker, made safe to leave running: no file that a crash leaves behind can stop a message."""

import hashlib
import logging
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps, loads

logger = logging.getLogger(__name__)

_ABANDONED_AFTER = 3600  # seconds: the writer of a draft this old was killed


class Channel(filesystem.Channel):
    supports_fanout = False  # nothing is broadcast, and processes that start together can tear its table

    @property
    def data_folder_in(self) -> str:
        folder: str = self.transport_options["folder"]
        Path(folder).mkdir(exist_ok=True)  # each time, so that deleting it does no harm
        return folder

    def get_table(self, exchange: str) -> Any:
        return virtual.Channel.get_table(self, exchange)

    def _put(self, queue: str, payload: dict[str, Any], **kwargs: Any) -> None:  # type: ignore[override]
        """Write a message as a draft and then rename it, so that no worker reads half of one.

        A call that is already waiting is replaced, so the folder stays small however long the workers are busy.
        """
        folder = Path(self.data_folder_in)
        _remove_abandoned_drafts(folder)
        call = hashlib.sha256(dumps([payload["headers"].get("task"), payload["body"]]).encode()).hexdigest()[:32]
        ending = f"_{call}.{queue}.msg"
        with tempfile.NamedTemporaryFile("w", dir=folder, suffix=".draft", delete=False) as draft:
            draft.write(dumps(payload))
        waiting = (path for path in folder.glob(f"*{ending}") if path.is_file())
        Path(draft.name).replace(next(waiting, folder / f"{time.time_ns()}{ending}"))

    def _get(self, queue: str) -> dict[str, Any]:  # type: ignore[override]
        """Take a queue's oldest message.

        kombu's own method moves it through the machine's temporary folder, and skips it for good if that folder is
        full, or holds a file of the same name.
        """
        for path in sorted(Path(self.data_folder_in).iterdir()):
            if path.name.partition(".")[2] == f"{queue}.msg" and (message := _take(path)):
                return message
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel


def _take(path: Path) -> dict[str, Any] | None:
    """Read a message and delete it. Of several workers that read it, only the one that deletes it gets it.

    A message that cannot be read, as after a power cut, is dropped: the sweep or the scheduler sends it again.
    """
    try:
        message, damage = loads(path.read_bytes()), None
    except FileNotFoundError:
        return None
    except (OSError, ValueError) as error:
        message, damage = None, error
    try:
        path.unlink()
    except OSError:
        return None
    if not isinstance(message, dict):
        logger.warning("The queued message %s could not be read, and was dropped: %s", path.name, damage or "no fields")
        return None
    return message


def _remove_abandoned_drafts(folder: Path) -> None:
    for draft in folder.glob("*.draft"):
        with suppress(OSError):  # its writer may have renamed it just now
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER:
                draft.unlink()
