from django.db import migrations


def hide_checklist(apps, schema_editor):
    """A site whose planners have made a plan for a real feed is not a new one."""
    if apps.get_model("routing", "Plan").objects.filter(feed__is_demo=False, created_by__isnull=False).exists():
        apps.get_model("stopcheck", "SiteSettings").objects.create(pk=1, checklist_hidden=True)


class Migration(migrations.Migration):
    dependencies = [("stopcheck", "0003_accounts"), ("routing", "0001_initial")]
    operations = [migrations.RunPython(hide_checklist, migrations.RunPython.noop)]
