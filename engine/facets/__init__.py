"""Joints measured from the points of a rock face, on arrays."""
