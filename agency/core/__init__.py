"""What every subject of the site shares: roles, the audit trail, the database and commands."""
