"""Many files, here or on a Dask cluster."""
