from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('agency', '0004_holiday_absence_oneoffshift'),
    ]

    operations = [
        migrations.AlterField(
            model_name='complaint',
            name='left_out_reason',
            field=models.CharField(blank=True, choices=[('no_service', 'No service that day'), ('unreachable', 'No controller could get there and back'), ('no_time', 'No time left in the shifts'), ('banned', 'A planner has banned visits there'), ('visited', 'The place had its visit that day already')], max_length=20, verbose_name='why it was left out'),
        ),
    ]
