"""`make mutants`: puts one fault at a time into the proof code, and sees whether a test fails."""
