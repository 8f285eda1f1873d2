"""What the rules of the workflow share: the running of steps, staleness and resources."""
