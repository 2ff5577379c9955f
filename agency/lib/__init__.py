"""Small tools that know nothing of buses and need no Django."""
