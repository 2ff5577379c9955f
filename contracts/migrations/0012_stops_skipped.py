from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0011_calibrate_runs_watched"),
    ]

    operations = [
        migrations.AlterField(
            model_name="recordremark",
            name="kind",
            field=models.CharField(
                choices=[
                    ("untraced", "No trace"),
                    ("cancelled", "Cancelled in the record"),
                    ("two_places", "One vehicle in two places"),
                    ("delay", "Late only where a controller stood"),
                    ("short", "Turned short"),
                    ("skipped", "Stops skipped"),
                    ("rewritten", "Differs from the live feed"),
                    ("answer", "The operator's answer"),
                ],
                max_length=12,
                verbose_name="kind",
            ),
        ),
    ]
