from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("contracts", "0002_reportrow_twins")]

    operations = [
        migrations.AddField(model_name="monthcheck", name="days", field=models.JSONField(default=dict)),
    ]
