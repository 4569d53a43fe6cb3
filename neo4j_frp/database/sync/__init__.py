"""Keeping an oracle in step with the commits of the database."""
