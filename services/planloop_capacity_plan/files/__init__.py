"""The files that the capacity plan reads and writes."""
