"""The demo city's generated past."""

from agency.lib.moved import names_of_old_module

__getattr__ = names_of_old_module(__name__)
