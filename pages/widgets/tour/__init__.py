"""The guided tour, and the panels that it shares with Plan."""
