"""Routes that share no edge, or no node, at the least total cost."""
