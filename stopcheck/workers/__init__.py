"""What Celery's processes need beyond Celery."""
