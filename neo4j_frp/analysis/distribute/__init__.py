"""Running an analysis in blocks, in this process or on a Dask cluster."""
