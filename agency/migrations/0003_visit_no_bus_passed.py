from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("agency", "0002_index_history")]

    operations = [
        migrations.AddField(
            model_name="visit",
            name="no_bus_passed",
            field=models.BooleanField(default=False, verbose_name="no bus passed"),
        ),
    ]
