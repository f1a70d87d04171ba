"""What every reader of networks and demands fills in, whatever the format."""
