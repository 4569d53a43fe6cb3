"""The `interval` engine: Vassilevska Williams, Woldeghebriel and Xu (2022), Theorem 3 and its corollaries."""
