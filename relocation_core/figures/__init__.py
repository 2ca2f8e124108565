"""folium and Plotly builders, shared by the screens and the report."""
