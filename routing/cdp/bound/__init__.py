"""Upper bounds on the prize, for the whole instance."""
