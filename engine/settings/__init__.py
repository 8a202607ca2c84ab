"""The settings of a run, and the criteria that it is held to."""
