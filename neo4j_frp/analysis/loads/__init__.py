"""Where traffic goes in an IP network, before and after each failure; and loop-free alternates."""
