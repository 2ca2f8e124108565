"""A checked plan as instructions, tables and map data."""
