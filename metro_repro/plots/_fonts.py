"""Fonts for station names in any script."""

import warnings
from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager

_DEFAULT = "DejaVu Sans"


@cache
def _characters(family: str) -> frozenset[str]:
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return frozenset(map(chr, font_manager.get_font(path).get_charmap()))


def fonts_for(names: Iterable[str]) -> list[str]:
    """Installed font families that together can draw `names`. Warns if some cannot be drawn."""
    missing, chosen = set("".join(names)) - _characters(_DEFAULT), [_DEFAULT]
    regular = (font for font in font_manager.fontManager.ttflist if font.weight == 400)
    installed = {font.name for font in regular if font.style == font.stretch == "normal"}
    for family in sorted(installed, key=lambda name: ("Sans" not in name, len(name), name)):
        # A "last resort" font claims every character, and draws a box for each.
        if missing and "resort" not in family.lower() and missing & _characters(family):
            chosen.append(family)
            missing -= _characters(family)
    if missing:
        warnings.warn(
            f"no installed font has the characters {''.join(sorted(missing))[:20]}, so figures "
            "show "
            "boxes for them; install a font for that script (such as Noto), then delete "
            "matplotlib's font cache",
            stacklevel=2,
        )
    return chosen
