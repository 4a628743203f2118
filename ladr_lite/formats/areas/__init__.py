"""FIR and SRR boundaries from GeoJSON, TopoJSON, KML, KMZ and zipped shapefiles."""
