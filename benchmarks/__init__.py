"""Long batches and timings. Run one as `python -m benchmarks.NAME`, or all the timings with `make bench`."""
