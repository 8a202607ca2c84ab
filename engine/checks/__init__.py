"""A module for each way in which a wall can fail, and the verdict of them all."""
