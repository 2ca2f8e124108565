"""The drivers' links, the live view on Plan, the morning report on Present, and the trend on Saved."""
