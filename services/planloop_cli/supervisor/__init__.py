"""`planloop up`: the broker and every service as processes that are kept running."""
