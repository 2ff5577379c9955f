"""What exists and what happened: feeds, lines, stops, controllers and visits."""
