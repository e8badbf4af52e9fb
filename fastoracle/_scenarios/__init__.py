"""Changes to the network, from the arguments and files that name them to their answers."""
