import django.utils.timezone
from django.db import migrations, models


def fill_in(apps, schema_editor):
    """A report was received when it was uploaded, and the rows of those in force count."""
    reports = apps.get_model("contracts", "Report").objects.using(schema_editor.connection.alias)
    for pk, uploaded_at in list(reports.values_list("pk", "uploaded_at")):
        reports.filter(pk=pk).update(received=uploaded_at.date())
    rows = apps.get_model("contracts", "ReportRow").objects.using(schema_editor.connection.alias)
    rows.filter(period__in_force=True).update(standing="reported")


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0004_terms_by_month_and_notices"),
    ]

    operations = [
        migrations.AddField(
            model_name="report",
            name="left_out",
            field=models.PositiveIntegerField(default=0, verbose_name="scheduled runs that it does not list"),
        ),
        migrations.AddField(
            model_name="report",
            name="reading",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="report",
            name="received",
            field=models.DateField(default=django.utils.timezone.localdate, verbose_name="received on"),
        ),
        migrations.AddField(
            model_name="report",
            name="waiver",
            field=models.TextField(blank=True, verbose_name="reason"),
        ),
        migrations.AddField(
            model_name="report",
            name="withdrawn_at",
            field=models.DateTimeField(blank=True, null=True, verbose_name="withdrawn at"),
        ),
        migrations.AddField(
            model_name="reportperiod",
            name="is_late",
            field=models.BooleanField(default=False, verbose_name="came after the month closed"),
        ),
        migrations.AddField(
            model_name="reportrow",
            name="standing",
            field=models.CharField(
                blank=True, choices=[("reported", "Reported"), ("late", "Admitted late")], max_length=10
            ),
        ),
        migrations.AlterField(
            model_name="reportrow",
            name="cause",
            field=models.CharField(blank=True, max_length=100, verbose_name="cause"),
        ),
        migrations.RunPython(fill_in, migrations.RunPython.noop),
    ]
