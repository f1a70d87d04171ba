"""From bytes to text, JSON and XML, and from text safely to a file."""
