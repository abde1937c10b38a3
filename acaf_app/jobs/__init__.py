"""What a job is, and its queue."""
