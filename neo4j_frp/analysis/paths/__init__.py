"""The k shortest loopless paths."""
