"""The demo city's generated operator and scenarios."""

from agency.lib.moved import names_of_old_module

__getattr__ = names_of_old_module(__name__)
