"""Service quality, measured from the visits."""
