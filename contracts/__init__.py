"""What the controls mean for the contract."""

from agency.lib import moved

moved.install()
