from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


def tie_ids_to_lines(apps, schema_editor):
    alias = schema_editor.connection.alias
    lines = apps.get_model("agency", "Line").objects.using(alias)
    for contract in apps.get_model("contracts", "Contract").objects.using(alias):
        contract.line_pks = dict(lines.filter(gtfs_id__in=contract.line_ids).values_list("gtfs_id", "pk"))
        contract.save(update_fields=["line_pks"])


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0003_monthcheck_days"),
    ]

    operations = [
        migrations.CreateModel(
            name="EarlierTerms",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "currency",
                    models.CharField(
                        default="EUR",
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{3}\\Z", "Give a code of three capital letters, such as EUR."
                            )
                        ],
                        verbose_name="currency",
                    ),
                ),
                ("line_ids", models.JSONField(blank=True, default=list, verbose_name="lines covered")),
                ("line_pks", models.JSONField(blank=True, default=dict, editable=False)),
                (
                    "reported_fine",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("150"),
                        max_digits=15,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="fine for a reported miss",
                    ),
                ),
                (
                    "hidden_fine",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("10000"),
                        max_digits=15,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="fine for a hidden miss",
                    ),
                ),
                (
                    "fine_rule",
                    models.CharField(
                        choices=[
                            ("per_service", "A fine for each reported miss"),
                            ("threshold", "A fine for each step below a required share of runs"),
                        ],
                        default="per_service",
                        max_length=20,
                        verbose_name="how reported misses are fined",
                    ),
                ),
                (
                    "threshold_share",
                    models.DecimalField(
                        decimal_places=6,
                        default=Decimal("0.994"),
                        max_digits=7,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="required share of runs",
                    ),
                ),
                (
                    "threshold_step",
                    models.DecimalField(
                        decimal_places=6,
                        default=Decimal("0.0001"),
                        max_digits=7,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.000001")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="size of a step",
                    ),
                ),
                (
                    "threshold_fine",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("150"),
                        max_digits=15,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="fine for each step",
                    ),
                ),
                (
                    "km_deduction",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=15,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="deduction for each kilometre not run",
                    ),
                ),
                (
                    "punctuality_standard",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=7,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="required share of departures on time",
                    ),
                ),
                (
                    "punctuality_fine",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=15,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="penalty for each point of punctuality below that",
                    ),
                ),
                (
                    "tracked_share",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=7,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="required share of runs tracked",
                    ),
                ),
                (
                    "tracking_fine",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=15,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="penalty for each point of tracking below that",
                    ),
                ),
                (
                    "yearly_cap",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=15,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="yearly cap on fines and penalties",
                    ),
                ),
                (
                    "year_starts",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1, "January"),
                            (2, "February"),
                            (3, "March"),
                            (4, "April"),
                            (5, "May"),
                            (6, "June"),
                            (7, "July"),
                            (8, "August"),
                            (9, "September"),
                            (10, "October"),
                            (11, "November"),
                            (12, "December"),
                        ],
                        default=1,
                        verbose_name="first month of the contract's year",
                    ),
                ),
                (
                    "early_minutes",
                    models.PositiveSmallIntegerField(
                        default=2,
                        validators=[django.core.validators.MaxValueValidator(60)],
                        verbose_name="minutes that a bus may be early",
                    ),
                ),
                (
                    "late_minutes",
                    models.PositiveSmallIntegerField(
                        default=5,
                        validators=[django.core.validators.MaxValueValidator(120)],
                        verbose_name="minutes that a bus may be late",
                    ),
                ),
                (
                    "firm_chance",
                    models.FloatField(
                        default=0.9,
                        validators=[
                            django.core.validators.MinValueValidator(0.5),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="chance from which a finding is firm",
                    ),
                ),
                (
                    "query_chance",
                    models.FloatField(
                        default=0.2,
                        validators=[
                            django.core.validators.MinValueValidator(0.01),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="chance from which a finding is a query",
                    ),
                ),
                ("named_causes", models.JSONField(blank=True, default=list, verbose_name="causes")),
                (
                    "excused_causes",
                    models.JSONField(blank=True, default=list, verbose_name="causes that excuse a reported miss"),
                ),
                (
                    "days_to_report",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to report, after the month's end",
                    ),
                ),
                (
                    "days_to_answer",
                    models.PositiveSmallIntegerField(
                        default=15,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to answer a notice",
                    ),
                ),
                (
                    "days_to_pay",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to pay a statement",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=120, verbose_name="contract's reference")),
                ("agency_name", models.CharField(blank=True, max_length=120, verbose_name="agency's name")),
                ("agency_address", models.CharField(blank=True, max_length=250, verbose_name="agency's address")),
                ("operator_name", models.CharField(blank=True, max_length=120, verbose_name="operator's legal name")),
                ("operator_address", models.CharField(blank=True, max_length=250, verbose_name="operator's address")),
                (
                    "signatory",
                    models.CharField(blank=True, max_length=120, verbose_name="name and title of the person who signs"),
                ),
                ("how_to_pay", models.CharField(blank=True, max_length=600, verbose_name="how to pay")),
                ("how_to_appeal", models.CharField(blank=True, max_length=1200, verbose_name="how to appeal")),
                (
                    "reported_clause",
                    models.CharField(blank=True, max_length=60, verbose_name="clause on reported misses"),
                ),
                ("hidden_clause", models.CharField(blank=True, max_length=60, verbose_name="clause on hidden misses")),
                ("km_clause", models.CharField(blank=True, max_length=60, verbose_name="clause on kilometres not run")),
                (
                    "punctuality_clause",
                    models.CharField(blank=True, max_length=60, verbose_name="clause on punctuality"),
                ),
                ("tracking_clause", models.CharField(blank=True, max_length=60, verbose_name="clause on tracking")),
                ("cap_clause", models.CharField(blank=True, max_length=60, verbose_name="clause on the yearly cap")),
                ("until", models.DateField(unique=True)),
            ],
            options={
                "ordering": ["until"],
            },
        ),
        migrations.AddField(
            model_name="contract",
            name="agency_address",
            field=models.CharField(blank=True, max_length=250, verbose_name="agency's address"),
        ),
        migrations.AddField(
            model_name="contract",
            name="agency_name",
            field=models.CharField(blank=True, max_length=120, verbose_name="agency's name"),
        ),
        migrations.AddField(
            model_name="contract",
            name="cap_clause",
            field=models.CharField(blank=True, max_length=60, verbose_name="clause on the yearly cap"),
        ),
        migrations.AddField(
            model_name="contract",
            name="days_to_answer",
            field=models.PositiveSmallIntegerField(
                default=15,
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(365)],
                verbose_name="days to answer a notice",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="days_to_pay",
            field=models.PositiveSmallIntegerField(
                default=30,
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(365)],
                verbose_name="days to pay a statement",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="days_to_report",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(365)],
                verbose_name="days to report, after the month's end",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="firm_chance",
            field=models.FloatField(
                default=0.9,
                validators=[django.core.validators.MinValueValidator(0.5), django.core.validators.MaxValueValidator(1)],
                verbose_name="chance from which a finding is firm",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="hidden_clause",
            field=models.CharField(blank=True, max_length=60, verbose_name="clause on hidden misses"),
        ),
        migrations.AddField(
            model_name="contract",
            name="how_to_appeal",
            field=models.CharField(blank=True, max_length=1200, verbose_name="how to appeal"),
        ),
        migrations.AddField(
            model_name="contract",
            name="how_to_pay",
            field=models.CharField(blank=True, max_length=600, verbose_name="how to pay"),
        ),
        migrations.AddField(
            model_name="contract",
            name="km_clause",
            field=models.CharField(blank=True, max_length=60, verbose_name="clause on kilometres not run"),
        ),
        migrations.AddField(
            model_name="contract",
            name="km_deduction",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                max_digits=15,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                verbose_name="deduction for each kilometre not run",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="line_pks",
            field=models.JSONField(blank=True, default=dict, editable=False),
        ),
        migrations.AddField(
            model_name="contract",
            name="named_causes",
            field=models.JSONField(blank=True, default=list, verbose_name="causes"),
        ),
        migrations.AddField(
            model_name="contract",
            name="operator_address",
            field=models.CharField(blank=True, max_length=250, verbose_name="operator's address"),
        ),
        migrations.AddField(
            model_name="contract",
            name="operator_name",
            field=models.CharField(blank=True, max_length=120, verbose_name="operator's legal name"),
        ),
        migrations.AddField(
            model_name="contract",
            name="punctuality_clause",
            field=models.CharField(blank=True, max_length=60, verbose_name="clause on punctuality"),
        ),
        migrations.AddField(
            model_name="contract",
            name="punctuality_fine",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                max_digits=15,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                verbose_name="penalty for each point of punctuality below that",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="punctuality_standard",
            field=models.DecimalField(
                blank=True,
                decimal_places=6,
                max_digits=7,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0")),
                    django.core.validators.MaxValueValidator(Decimal("1")),
                ],
                verbose_name="required share of departures on time",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="query_chance",
            field=models.FloatField(
                default=0.2,
                validators=[
                    django.core.validators.MinValueValidator(0.01),
                    django.core.validators.MaxValueValidator(1),
                ],
                verbose_name="chance from which a finding is a query",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="reference",
            field=models.CharField(blank=True, max_length=120, verbose_name="contract's reference"),
        ),
        migrations.AddField(
            model_name="contract",
            name="reported_clause",
            field=models.CharField(blank=True, max_length=60, verbose_name="clause on reported misses"),
        ),
        migrations.AddField(
            model_name="contract",
            name="signatory",
            field=models.CharField(blank=True, max_length=120, verbose_name="name and title of the person who signs"),
        ),
        migrations.AddField(
            model_name="contract",
            name="tracked_share",
            field=models.DecimalField(
                blank=True,
                decimal_places=6,
                max_digits=7,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0")),
                    django.core.validators.MaxValueValidator(Decimal("1")),
                ],
                verbose_name="required share of runs tracked",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="tracking_clause",
            field=models.CharField(blank=True, max_length=60, verbose_name="clause on tracking"),
        ),
        migrations.AddField(
            model_name="contract",
            name="tracking_fine",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                max_digits=15,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                verbose_name="penalty for each point of tracking below that",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="year_starts",
            field=models.PositiveSmallIntegerField(
                choices=[
                    (1, "January"),
                    (2, "February"),
                    (3, "March"),
                    (4, "April"),
                    (5, "May"),
                    (6, "June"),
                    (7, "July"),
                    (8, "August"),
                    (9, "September"),
                    (10, "October"),
                    (11, "November"),
                    (12, "December"),
                ],
                default=1,
                verbose_name="first month of the contract's year",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="yearly_cap",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                max_digits=15,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                verbose_name="yearly cap on fines and penalties",
            ),
        ),
        migrations.AlterField(
            model_name="contract",
            name="fine_rule",
            field=models.CharField(
                choices=[
                    ("per_service", "A fine for each reported miss"),
                    ("threshold", "A fine for each step below a required share of runs"),
                ],
                default="per_service",
                max_length=20,
                verbose_name="how reported misses are fined",
            ),
        ),
        migrations.AlterField(
            model_name="contract",
            name="threshold_share",
            field=models.DecimalField(
                decimal_places=6,
                default=Decimal("0.994"),
                max_digits=7,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0")),
                    django.core.validators.MaxValueValidator(Decimal("1")),
                ],
                verbose_name="required share of runs",
            ),
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("sha256", models.CharField(max_length=64)),
                ("data", models.BinaryField()),
                ("added_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="added at")),
                ("added_by", models.CharField(blank=True, max_length=150, verbose_name="added by")),
                (
                    "finding",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="attachments", to="contracts.finding"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(verbose_name="month")),
                ("version", models.PositiveIntegerField(verbose_name="number")),
                ("sent_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="sent at")),
                ("sent_by", models.CharField(blank=True, max_length=150, verbose_name="sent by")),
                ("answer_by", models.DateField(verbose_name="answer by")),
                ("language", models.CharField(max_length=10, verbose_name="language")),
                ("note", models.TextField(blank=True, verbose_name="note")),
                ("document", models.JSONField()),
                ("findings", models.ManyToManyField(related_name="notices", to="contracts.finding")),
            ],
            options={
                "verbose_name": "notice",
                "ordering": ["-month", "-version"],
            },
        ),
        migrations.CreateModel(
            name="RejectedExcuse",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.TextField(verbose_name="reason")),
                ("decided_by", models.CharField(blank=True, max_length=150, verbose_name="decided by")),
                ("decided_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="decided at")),
                ("date", models.DateField(verbose_name="date")),
                ("trip_id", models.TextField()),
                ("trip_start", models.IntegerField()),
            ],
            options={
                "verbose_name": "rejected excuse",
                "ordering": ["date", "trip_start", "pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("date", "trip_id", "trip_start"), name="one_rejection_a_run")
                ],
            },
        ),
        migrations.CreateModel(
            name="Reply",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("sha256", models.CharField(max_length=64)),
                ("data", models.BinaryField()),
                ("added_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="added at")),
                ("added_by", models.CharField(blank=True, max_length=150, verbose_name="added by")),
                ("received_on", models.DateField(verbose_name="received on")),
                (
                    "notice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="replies", to="contracts.notice"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Answer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "position",
                    models.CharField(
                        choices=[("admitted", "Admitted"), ("contested", "Contested")],
                        max_length=10,
                        verbose_name="answer",
                    ),
                ),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("received_on", models.DateField(verbose_name="received on")),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "finding",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="answers", to="contracts.finding"
                    ),
                ),
                (
                    "notice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="answers", to="contracts.notice"
                    ),
                ),
                (
                    "reply",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="answers",
                        to="contracts.reply",
                    ),
                ),
            ],
            options={
                "ordering": ["received_on", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Waiver",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.TextField(verbose_name="reason")),
                ("decided_by", models.CharField(blank=True, max_length=150, verbose_name="decided by")),
                ("decided_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="decided at")),
                ("count", models.PositiveIntegerField()),
                (
                    "finding",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="waiver", to="contracts.finding"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(fields=("month", "version"), name="one_notice_a_version"),
        ),
        migrations.RunPython(tie_ids_to_lines, migrations.RunPython.noop),
    ]
