"""Trip history as operators publish it, read into rates for each station and hour."""
