"""What a new site still has to set up."""
