from celery import shared_task

from routing.street.guides import make_missing_guides


@shared_task(ignore_result=True)
def make_guides() -> None:
    make_missing_guides()
