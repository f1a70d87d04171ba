"""The published values, and the paper's four tables with ours beside them."""
