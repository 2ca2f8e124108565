"""What customers do: learning it from trips, and forecasting how many a stock turns away."""
