"""What drivers report back: their page, the live view of a night, and the morning's account of it."""
