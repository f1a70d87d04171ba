"""One module a file format. Each reader turns text into a `Draft`."""
