"""Mends quotation marks that an exporter left single inside a quoted value."""

import re

_LONGEST_LINE = 5_000  # characters
# What a quoted value may hold: marks in pairs, which is the likelier reading, or else anything.
_INSIDES = (r'(?:[^"]*"[^"]*")*?[^"]*', r".*?")


def mend_quotes(text: str, delimiter: str) -> tuple[str, list[int]]:
    """The text with such marks doubled, and the numbers of the lines mended.

    A line is mended only if it then has as many values as the header.
    """
    sound_value = rf'(?: *+"(?:[^"]|"")*+" *+| *+(?!")[^{delimiter}]*+)'
    sound = re.compile(rf"{sound_value}(?:{delimiter}{sound_value})*+")
    readings = [
        re.compile(rf'(?:^|{delimiter})(?: *"({inside})" *(?={delimiter}|$)|([^{delimiter}]*))') for inside in _INSIDES
    ]
    lines, mended = re.split(r"\r\n|\r|\n", text), []
    width = next((line for line in lines if line.strip()), "").count(delimiter) + 1
    for number, line in enumerate(lines):
        if '"' not in line or len(line) > _LONGEST_LINE or sound.fullmatch(line):
            continue
        for reading in readings:
            values = reading.findall(line)
            if len(values) == width and not any(bare.lstrip().startswith('"') for _inside, bare in values):
                lines[number] = delimiter.join(_quoted(inside) if inside else bare for inside, bare in values)
                mended.append(number + 1)
                break
    return "\n".join(lines), mended


def _quoted(value: str) -> str:
    return '"' + value.replace('\\"', '"').replace('"', '""') + '"'
