"""Many named routes at once: what each failure on them costs, with the detours in a compact form."""
