"""The operator's record in the database: importing it, polling it, and giving it out by day."""
