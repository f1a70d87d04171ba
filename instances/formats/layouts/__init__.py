"""The ways in which a table can hold links, demands, sites or modulations."""
