"""The published values, their reproduction, and the paper's four tables."""
