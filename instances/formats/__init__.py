"""Text in and out: one module a format. Each reader gives a `ParsedNetwork`."""
