"""What faces people: the server, its jobs, figures and components, and the command line."""
