"""What an upload would change in the statements, worked out before it is accepted."""
