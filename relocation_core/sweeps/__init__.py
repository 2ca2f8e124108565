"""What if: the same stations under many settings, here or on a Dask cluster."""
