"""Point clouds and meshes: their files, and the ground that they show."""
