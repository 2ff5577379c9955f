"""What to do tomorrow: prizes, plans and their pages."""

from agency.lib import moved

moved.install()
