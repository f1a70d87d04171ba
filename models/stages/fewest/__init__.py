"""Stages that find the fewest wavelengths, and a lower bound on them."""
