"""Tags and filters that every page shares: `{% load ui %}`."""

import re
from functools import lru_cache
from typing import Any

from django import template
from django.conf import settings
from django.core.paginator import Page
from django.template.defaultfilters import floatformat
from django.templatetags.static import static
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from agency.core.stored_text import in_readers_language
from agency.lib.clock import HOUR, MINUTE

register = template.Library()

_HEX_COLOUR = re.compile(r"#[0-9a-fA-F]{6}")
_NO_COLOUR = "#e3e8ee"
# At this luminance black and white contrast equally, at 4.58 to 1, so the better of the two always meets WCAG AA.
_EVEN_LUMINANCE = 0.179


@register.filter
def hhmm(seconds: int | None) -> str:
    """A service-day time as a clock shows it: 25:10:00 is 01:10."""
    if not isinstance(seconds, int):
        return ""
    return f"{seconds // HOUR % 24:02d}:{seconds // MINUTE % 60:02d}"


@register.filter
def duration(seconds: float | None) -> str:
    """Seconds as "40 s", "25 min" or "1 h 30 min"."""
    if not isinstance(seconds, int | float):
        return ""
    if 0 < round(seconds) < MINUTE:
        return _("%(seconds)d s") % {"seconds": round(seconds)}
    return minutes(round(seconds / MINUTE))


@register.filter
def minutes(count: int | None) -> str:
    """Minutes as "25 min", "6 h" or "1 h 30 min"."""
    if not isinstance(count, int):
        return ""
    hours, rest = divmod(count, 60)
    if hours and rest:
        return _("%(hours)d h %(minutes)d min") % {"hours": hours, "minutes": rest}
    return _("%(hours)d h") % {"hours": hours} if hours else _("%(minutes)d min") % {"minutes": rest}


@register.filter
def percent(share: float | None, places: int = 0) -> str:
    """A share from 0 to 1 as "12%"."""
    if not isinstance(share, int | float):
        return ""
    return _percent(share, places, get_language())


@register.filter
def page_numbers(page: "Page[Any]") -> list[int | None]:
    """The pages worth a link, with None for each gap."""
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)
    return [number if isinstance(number, int) else None for number in numbers]


@register.filter
def stored(message: object) -> str:
    """A message that Stopcheck stored, in the reader's language. Not for what a user wrote."""
    return in_readers_language(str(message))


@register.filter
def startswith(text: str, prefix: str) -> bool:
    return bool(prefix) and text.startswith(prefix)


@register.simple_tag
@lru_cache(maxsize=256)
def icon(name: str) -> SafeString:
    """A decorative icon from static/img/icons.svg."""
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("img/icons.svg"), name)


@register.simple_tag
@lru_cache(maxsize=2048, typed=True)  # a name that was marked safe equals one that must be escaped
def line_badge(name: str, colour: str = "") -> SafeString:
    """A line's name on its own colour. The colour is drawn in SVG because style attributes are forbidden."""
    fill = colour if _HEX_COLOUR.fullmatch(colour or "") else _NO_COLOUR
    return format_html(
        '<span class="line-badge line-badge-{}" title="{}">'
        '<svg aria-hidden="true"><rect width="100%" height="100%" fill="{}"/></svg><span>{}</span></span>',
        "light" if _luminance(fill) > _EVEN_LUMINANCE else "dark",
        name,
        fill,
        name,
    )


@register.simple_tag
def map_tiles() -> dict[str, str]:
    return {"url": settings.MAP_TILE_URL, "attribution": settings.MAP_TILE_ATTRIBUTION}


@lru_cache(maxsize=4096)
def _percent(share: float, places: int, language: str) -> str:
    """Remembered, because localising a number is slow and a table has hundreds."""
    return _("%(number)s%%") % {"number": floatformat(100 * share, f"{places}g")}


def _luminance(colour: str) -> float:
    channels = (int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5))
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
