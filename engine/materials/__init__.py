"""From tests, ratings and the materials table to each material's strength."""
