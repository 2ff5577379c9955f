from celery import shared_task
from django.contrib.sessions.backends.db import SessionStore

from stopcheck.alerts import workers


@shared_task(ignore_result=True)
def answer_roll_call(queue: str) -> None:
    workers.answer(queue)


@shared_task(ignore_result=True)
def delete_ended_sessions() -> None:
    SessionStore.clear_expired()
