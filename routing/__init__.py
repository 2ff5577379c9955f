"""What to do tomorrow: prizes, plans and their pages."""
