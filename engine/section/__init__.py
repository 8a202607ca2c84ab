"""All that the checks of one section need, with no open file."""
