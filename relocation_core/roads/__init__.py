"""Distances and times on real roads: OpenStreetMap extracts, OSRM, and keeping them in step with edits."""
