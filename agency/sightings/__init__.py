"""Visits that were made without a plan or a phone, and arrive as a spreadsheet."""
