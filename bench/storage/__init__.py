"""The study file, and its audit."""
