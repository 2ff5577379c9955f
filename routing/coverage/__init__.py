"""What has been watched, and when."""
