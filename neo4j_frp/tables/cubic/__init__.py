"""The `cubic` engine: Vassilevska Williams, Woldeghebriel and Xu (2022), Theorem 1 and Corollary 2."""
