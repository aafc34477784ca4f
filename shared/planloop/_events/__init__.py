"""What services tell each other: facts, the events derived from them, and questions."""
