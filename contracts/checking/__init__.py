"""A report and sightings in, findings and fines out. Nothing here uses Django."""
