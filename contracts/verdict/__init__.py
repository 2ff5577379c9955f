"""What the fines lead to at the control that the agency really has. Every page and the API take it from here."""
