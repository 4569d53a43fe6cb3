"""Keeping an oracle in step with the commits of the database.

Start with `states`, which lists what can happen, and then `oracle_sync`, which makes it happen.
"""
