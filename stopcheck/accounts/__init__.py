"""Users, their tokens, and the record of what they did."""
