"""Celery's filesystem broker, made safe to leave running."""

import hashlib
import tempfile
import time
from pathlib import Path
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps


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
        """Write a message whole, since a worker that reads half of one dies.

        A call that is already waiting is replaced, so the folder stays small however long the workers are busy.
        """
        folder = Path(self.data_folder_in)
        call = hashlib.sha256(dumps([payload["headers"].get("task"), payload["body"]]).encode()).hexdigest()[:32]
        ending = f"_{call}.{queue}.msg"
        with tempfile.NamedTemporaryFile("w", dir=folder, suffix=".draft", delete=False) as draft:
            draft.write(dumps(payload))
        Path(draft.name).replace(next(folder.glob(f"*{ending}"), folder / f"{time.time_ns()}{ending}"))


class Transport(filesystem.Transport):
    Channel = Channel
