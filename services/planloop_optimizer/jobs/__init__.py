"""A solve as a job of the running system: what it is given, and the process that it runs in."""
