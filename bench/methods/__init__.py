"""From a name, a file or a command to something that can be run."""
