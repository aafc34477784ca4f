"""The tables of allocation and material cases, read and checked. Nothing here loads a solver."""
