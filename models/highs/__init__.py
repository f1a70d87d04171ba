"""How HiGHS is called, and stopped on time."""
