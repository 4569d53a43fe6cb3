"""Results as GeoJSON (RFC 7946), for QGIS and the like."""
