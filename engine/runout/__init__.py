"""Rockfall over a whole site in 3D: where the rocks start, what they add up to, and their calibration."""
