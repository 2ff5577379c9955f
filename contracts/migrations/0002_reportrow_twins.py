from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("contracts", "0001_initial")]

    operations = [
        migrations.AddField(model_name="reportrow", name="twins", field=models.JSONField(blank=True, default=dict)),
    ]
