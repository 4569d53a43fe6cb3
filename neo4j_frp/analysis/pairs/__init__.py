"""What follows from one pair's table, and tables for many pairs."""
