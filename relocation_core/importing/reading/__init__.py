"""Reading a planner's own files: feeds, spreadsheets and map data become tables, and tables become stations."""
