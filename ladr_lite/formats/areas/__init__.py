"""Boundaries from GeoJSON, TopoJSON, KML, KMZ, GML, zipped shapefiles and lists of corners."""
