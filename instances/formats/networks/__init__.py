"""Files of networks and their demands, with a module for each format."""
