from django.db import models


class CoveragePart(models.Model):
    """Something that the coverage report rests on, and that is slow to work out. Any row may be deleted."""

    name = models.CharField(max_length=60, unique=True)
    stamp = models.CharField(max_length=64)  # a digest of what it was worked out from
    data = models.BinaryField()

    def __str__(self) -> str:
        return self.name
