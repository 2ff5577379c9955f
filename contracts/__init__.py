"""What the controls mean for the contract."""
