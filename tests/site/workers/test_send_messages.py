from celery import current_app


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
