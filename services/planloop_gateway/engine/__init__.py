"""Which fact a request stands for, and whether the plant can take it."""
