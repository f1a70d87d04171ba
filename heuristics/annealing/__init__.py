"""Local search: its state, its moves and its schedule."""
