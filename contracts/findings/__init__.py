"""Where the operator's report and the controllers' sightings disagree."""

from agency.lib.moved import names_of_old_module

__getattr__ = names_of_old_module(__name__)
