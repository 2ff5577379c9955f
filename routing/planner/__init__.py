"""From a day's inputs to its routes, without Django."""
