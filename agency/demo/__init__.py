"""A generated city, so that Stopcheck can be tried before a real feed is at hand."""
