"""Until now an id meant the same row in every feed. Write that down for each feed, from its stored timetable."""

import io
import json
import zipfile
import zlib

from django.db import migrations


def note_ids(apps, schema_editor):
    model = apps.get_app_config("agency").get_model
    lines, stops = (dict(model(name).objects.values_list("gtfs_id", "pk")) for name in ("Line", "Stop"))
    RouteId, StopId = model("RouteId"), model("StopId")
    for stored in model("StoredTimetable").objects.order_by("pk").iterator(chunk_size=1):
        try:
            with zipfile.ZipFile(io.BytesIO(stored.data)) as archive:
                lists = json.loads(archive.read("lists.json"))
        except (zipfile.BadZipFile, zlib.error, KeyError, ValueError):
            continue  # a damaged timetable is mended by importing its feed again
        RouteId.objects.bulk_create(
            RouteId(
                feed_id=stored.pk,
                gtfs_id=route["id"],
                line_id=lines[route["id"]],
                short_name=route["short_name"],
                long_name=route["long_name"],
                route_type=route["route_type"],
            )
            for route in lists["lines"]
            if route["id"] in lines
        )
        StopId.objects.bulk_create(
            StopId(feed_id=stored.pk, gtfs_id=stop["id"], stop_id=stops[stop["id"]])
            for stop in lists["stops"]
            if stop["id"] in stops
        )


class Migration(migrations.Migration):
    dependencies = [("agency", "0009_ids_by_feed")]

    operations = [migrations.RunPython(note_ids, migrations.RunPython.noop)]
