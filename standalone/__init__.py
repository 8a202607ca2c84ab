"""Highwall with no QGIS: files in and out through rasterio and geopandas (private)."""
