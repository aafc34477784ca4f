"""The detailed schedule: make orders on single machines, to the minute."""
