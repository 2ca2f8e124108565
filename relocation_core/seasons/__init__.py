"""A season: real days played one after another, with a plan for each night, to see how many drivers pay."""
