"""What all methods build on: the run, the network as arrays, prices, and compilation."""
