import io
import zipfile

from openpyxl import Workbook

from agency.spreadsheets import Choices, read_sheet

COLUMNS = {"id": ["trip id", "trip"], "date": ["date"], "time": ["time"], "count": ["count"]}


def read(content, **choices):
    data = content.encode() if isinstance(content, str) else content
    return read_sheet(data, "list", COLUMNS, [["id"], ["date", "time"]], Choices(**choices))


def column(key, values, **choices):
    """A sheet whose column `key` holds these texts."""
    return read(f"trip;{key}\n" + "".join(f"t;{value}\n" for value in values), **choices)


def xlsx(*sheets, change=lambda workbook: None):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for number, rows in enumerate(sheets, 1):
        sheet = workbook.create_sheet(f"Week {number}")
        for row in rows:
            sheet.append(row)
    change(workbook)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
