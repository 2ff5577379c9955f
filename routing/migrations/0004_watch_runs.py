import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("agency", "0011_sheet_mapping"),
        ("routing", "0003_pin_times"),
    ]

    operations = [
        migrations.AddField(
            model_name="plan",
            name="greedy_runs_watched",
            field=models.PositiveIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="plan",
            name="greedy_worth",
            field=models.BigIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="plan",
            name="infrequent_lines",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="plan",
            name="runs_in_scope",
            field=models.PositiveIntegerField(blank=True, null=True, verbose_name="runs of the contract"),
        ),
        migrations.AddField(
            model_name="plan",
            name="runs_watched",
            field=models.PositiveIntegerField(blank=True, null=True, verbose_name="runs watched"),
        ),
        migrations.AddField(
            model_name="plan",
            name="worth",
            field=models.BigIntegerField(blank=True, null=True, verbose_name="worth on real departures"),
        ),
        migrations.AddField(
            model_name="planningsettings",
            name="break_after_minutes",
            field=models.PositiveSmallIntegerField(
                default=360,
                validators=[
                    django.core.validators.MinValueValidator(60),
                    django.core.validators.MaxValueValidator(1440),
                ],
                verbose_name="longest shift without a break, in minutes",
            ),
        ),
        migrations.AddField(
            model_name="planningsettings",
            name="break_minutes",
            field=models.PositiveSmallIntegerField(
                default=30,
                help_text="It falls near the middle. A shift in the roster may name its own.",
                validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(180)],
                verbose_name="break in a long shift, in minutes",
            ),
        ),
        migrations.AddField(
            model_name="planningsettings",
            name="lateness_weight",
            field=models.FloatField(
                default=1,
                help_text="More avoids tight changes and rare last buses. At 0, the timetable is trusted.",
                validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(10)],
                verbose_name="caution about late buses",
            ),
        ),
        migrations.AddField(
            model_name="planningsettings",
            name="longest_stay",
            field=models.PositiveSmallIntegerField(
                default=45,
                help_text="A visit may go on this long to watch more runs, and longer for a complaint or a pin.",
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(240)],
                verbose_name="longest stay, in minutes",
            ),
        ),
        migrations.AddField(
            model_name="planningsettings",
            name="reserve_minutes",
            field=models.PositiveSmallIntegerField(
                default=10,
                help_text="A controller who comes back by bus is due this much early, in case it is late.",
                validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(120)],
                verbose_name="reserve at the end of a shift, in minutes",
            ),
        ),
        migrations.AddField(
            model_name="planningsettings",
            name="runs_days",
            field=models.PositiveSmallIntegerField(
                default=28,
                help_text="The lines, directions and hours that were watched least in this time are worth most.",
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(120)],
                verbose_name="days for which a watched run is remembered",
            ),
        ),
        migrations.AddField(
            model_name="planningsettings",
            name="runs_noise",
            field=models.FloatField(
                default=0.4,
                help_text="How far each plan's secret draw moves the worth of runs. At 0, plans are easier to predict.",
                validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(2)],
                verbose_name="surprise",
            ),
        ),
        migrations.AddField(
            model_name="planningsettings",
            name="runs_weight",
            field=models.FloatField(
                default=300,
                help_text="More watches more runs, and checks fewer lines. At 0, only stops and lines count.",
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(10000),
                ],
                verbose_name="weight on runs watched",
            ),
        ),
        migrations.AddField(
            model_name="planningsettings",
            name="sight_calls_an_hour",
            field=models.PositiveSmallIntegerField(
                default=90,
                help_text="A further stop is watched only if together they stay within this.",
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(300)],
                verbose_name="most buses an hour for one controller",
            ),
        ),
        migrations.AddField(
            model_name="planningsettings",
            name="sight_metres",
            field=models.PositiveSmallIntegerField(
                default=40,
                help_text="Such as the one across the street. At 0, a controller watches one stop only.",
                validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(150)],
                verbose_name="also watch the stops within, in metres",
            ),
        ),
        migrations.AddField(
            model_name="route",
            name="breaks",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AlterField(
            model_name="planningsettings",
            name="max_headway_minutes",
            field=models.PositiveSmallIntegerField(
                default=30,
                help_text="Only a frequent line earns a line prize. The runs of every line count.",
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(720)],
                verbose_name="longest headway of a frequent line, in minutes",
            ),
        ),
        migrations.AlterField(
            model_name="planningsettings",
            name="surprise_percent",
            field=models.FloatField(default=2, editable=False),
        ),
        migrations.CreateModel(
            name="PartedStops",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "first",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="agency.stop",
                        verbose_name="first stop",
                    ),
                ),
                (
                    "second",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="agency.stop",
                        verbose_name="second stop",
                    ),
                ),
            ],
            options={
                "verbose_name": "parted stops",
                "verbose_name_plural": "parted stops",
                "ordering": ["pk"],
                "constraints": [models.UniqueConstraint(fields=("first", "second"), name="stops_are_parted_once")],
            },
        ),
    ]
