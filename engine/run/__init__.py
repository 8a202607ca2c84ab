"""A pit run, a new survey and a pit design, and how their work is shared out."""
