"""The arithmetic of service quality. Times are seconds, and nothing here imports Django."""
