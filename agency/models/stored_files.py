import uuid

from django.db import models
from django.utils import timezone

from agency.models.jobs import Job


class StoredFile(models.Model):
    """A file on its way from one process to another. `agency.core.stored_files` writes, reads and deletes it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.TextField()
    size = models.PositiveBigIntegerField(default=0)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="files")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["created_at"]

    def __str__(self) -> str:
        return self.name


class StoredChunk(models.Model):
    file = models.ForeignKey(StoredFile, models.CASCADE, related_name="chunks", db_index=False)
    number = models.PositiveIntegerField()
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["file", "number"], name="chunk_number_is_unique")]

    def __str__(self) -> str:
        return f"{self.file_id} {self.number}"
