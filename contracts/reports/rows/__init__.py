"""A report's rows: what each says, and which run it means. This works without Django."""
