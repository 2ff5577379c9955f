from celery import shared_task

from stopcheck.alerts import workers


@shared_task(ignore_result=True)
def answer_roll_call(queue: str) -> None:
    workers.answer(queue)
