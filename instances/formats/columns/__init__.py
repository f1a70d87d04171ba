"""What a table's columns hold. Links, demands, modulations, lit channels and plans share this."""
