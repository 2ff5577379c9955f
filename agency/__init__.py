"""What exists and what happened: feeds, lines, stops, controllers and visits."""

from agency.lib import moved

moved.install()
