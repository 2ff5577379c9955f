import datetime

from django.db import migrations, models


def mark_stand_ins(apps, schema_editor):
    """Those that are still exactly as the first start made them."""
    made_up = [(weekday, datetime.time(9), datetime.time(15), None) for weekday in range(7)]
    controllers = apps.get_model("agency", "Controller").objects.using(schema_editor.connection.alias)
    for controller in controllers.filter(name__in=["Controller 1", "Controller 2"], user=None):
        if (
            list(controller.shifts.order_by("weekday").values_list("weekday", "start", "end", "latest_start"))
            == made_up
        ):
            controllers.filter(pk=controller.pk).update(is_stand_in=True)


class Migration(migrations.Migration):
    dependencies = [
        ("agency", "0006_complaint_callers_and_verdicts"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="weeklyshift",
            options={"ordering": ["controller_id", "weekday", "start"]},
        ),
        migrations.RemoveConstraint(
            model_name="oneoffshift",
            name="one_one_off_shift_a_day",
        ),
        migrations.RemoveConstraint(
            model_name="weeklyshift",
            name="one_shift_a_weekday",
        ),
        migrations.AddField(
            model_name="controller",
            name="is_stand_in",
            field=models.BooleanField(default=False, editable=False, verbose_name="stand-in"),
        ),
        migrations.AddField(
            model_name="oneoffshift",
            name="break_minutes",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="Leave it empty for the break that the planning settings give. 0 is no break.",
                null=True,
                verbose_name="break, in minutes",
            ),
        ),
        migrations.AddField(
            model_name="weeklyshift",
            name="break_minutes",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="Leave it empty for the break that the planning settings give. 0 is no break.",
                null=True,
                verbose_name="break, in minutes",
            ),
        ),
        migrations.AddConstraint(
            model_name="oneoffshift",
            constraint=models.UniqueConstraint(fields=("controller", "date", "start"), name="one_off_starts_differ"),
        ),
        migrations.AddConstraint(
            model_name="weeklyshift",
            constraint=models.UniqueConstraint(fields=("controller", "weekday", "start"), name="weekly_starts_differ"),
        ),
        migrations.RunPython(mark_stand_ins, migrations.RunPython.noop),
    ]
