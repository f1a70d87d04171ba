"""What the methods are made of: the proof so far, and the ways to tighten it."""
