import os
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from celery import current_app
from kombu import Connection, Producer

from stopcheck.workers.broker import Transport


def test_the_queue_folder_holds_a_repeated_call_once_and_gives_calls_back_in_order(settings):
    for _ in range(3):
        for job_id in (2, 1):
            current_app.send_task("test", args=[job_id], queue="unserved")
    folder = settings.STOPCHECK_HOME / "queue"
    assert len(list(folder.glob("*unserved*"))) == 2

    with current_app.connection_for_read() as broker:
        taken = [broker.default_channel.basic_get("unserved", no_ack=True).payload[0] for _ in range(2)]
    assert taken == [[2], [1]]
    assert [path for path in folder.iterdir() if "unserved" in path.name or path.suffix != ".msg"] == []


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "queue"


@pytest.fixture
def connect(folder):
    return lambda: Connection(transport=Transport, transport_options={"folder": str(folder)})


@pytest.fixture
def channel(connect):
    with connect() as broker:
        yield broker.default_channel


def send(channel, text):
    Producer(channel).publish(text, routing_key="quick")


def take_all(channel):
    return [message.payload for message in iter(lambda: channel.basic_get("quick", no_ack=True), None)]


def test_a_file_of_the_same_name_in_the_temporary_folder_blocks_no_message(channel, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    send(channel, "tick")
    [waiting] = folder.iterdir()
    shutil.copy(waiting, tmp_path)  # as a worker that was killed while taking it would leave it
    send(channel, "tick")
    assert take_all(channel) == ["tick"]


def test_messages_need_no_temporary_folder(channel, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "no" / "such folder"))
    send(channel, "tick")
    assert take_all(channel) == ["tick"]


@pytest.mark.parametrize("remains", [b"", b'{"body": "dGl', b"\0\0\0\0", b"\xff\xfe\xfd", b"null"])
def test_a_damaged_message_is_dropped_and_the_next_one_is_taken(channel, folder, caplog, remains):
    send(channel, "tick")
    [damaged] = folder.iterdir()
    damaged.write_bytes(remains)
    send(channel, "sweep")
    assert take_all(channel) == ["sweep"]
    assert damaged.name in caplog.text
    assert list(folder.iterdir()) == []


def test_an_entry_that_cannot_be_deleted_blocks_no_message(channel, folder):
    send(channel, "tick")
    [stuck] = folder.iterdir()
    stuck.unlink()
    stuck.mkdir()
    send(channel, "tick")
    assert take_all(channel) == ["tick"]


def test_the_draft_of_a_killed_sender_is_cleared_away_but_not_one_being_written(channel, folder):
    folder.mkdir(exist_ok=True)
    for name in ("old.draft", "new.draft"):
        (folder / name).touch()
    os.utime(folder / "old.draft", (0, 0))
    send(channel, "tick")
    assert take_all(channel) == ["tick"]
    assert [path.name for path in folder.iterdir()] == ["new.draft"]


def test_workers_that_race_take_each_message_once(channel, connect):
    for number in range(200):
        send(channel, [number])

    def work(_worker):
        with connect() as broker:
            return take_all(broker.default_channel)

    with ThreadPoolExecutor(4) as workers:
        taken = [number for share in workers.map(work, range(4)) for [number] in share]
    assert sorted(taken) == list(range(200))
