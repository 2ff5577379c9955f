"""The operator's reports: read one, keep it, and say which cancellations are in force."""
