"""The fixed-rate loop, its lifecycle and its safety gate."""
