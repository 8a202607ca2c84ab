"""One section as a JSON file: reading it, solving it and exporting it."""
