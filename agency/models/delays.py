from django.db import models

from agency.models.network import Line


class LineDelay(models.Model):
    """How late a line's buses are in one hour of the day, as learnt from a month's sightings and records."""

    month = models.DateField(db_index=True)
    line = models.ForeignKey(Line, models.CASCADE, related_name="+")
    hour = models.PositiveSmallIntegerField()  # 0 to 23
    early = models.IntegerField()  # in seconds: one bus in ten has a smaller delay
    median = models.IntegerField()
    late = models.IntegerField()  # one bus in ten has a greater delay

    class Meta:
        constraints = [models.UniqueConstraint(fields=["month", "line", "hour"], name="one_delay_a_line_and_hour")]

    def __str__(self) -> str:
        return f"{self.line} {self.hour}:00"
