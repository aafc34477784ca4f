"""Allocation of graded supply: what each machine runs, and which line gets which grade."""
