"""Every input, read and checked, and the section lines cut through it."""
