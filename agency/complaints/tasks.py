from celery import shared_task

from agency.complaints.callers import erase_expired


@shared_task(ignore_result=True)
def erase_old_callers() -> None:
    erase_expired()
