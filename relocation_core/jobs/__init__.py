"""Background work for the dashboard: the queue, and a solve as a job."""
