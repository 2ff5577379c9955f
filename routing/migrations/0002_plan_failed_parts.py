from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("routing", "0001_initial")]

    operations = [
        migrations.AddField(model_name="plan", name="failed_parts", field=models.JSONField(blank=True, default=list)),
    ]
