"""Who runs jobs: the supervisor, its pool and the workers."""
