"""What a plan means: reviews, comparisons, delays and impact."""
