"""Material substitution: which material each day uses, and what to buy."""
