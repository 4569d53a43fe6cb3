"""Link loads and loop-free alternates in the database's names."""
