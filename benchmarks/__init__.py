"""Side-by-side timings. `make bench` runs them all; run nothing else on the machine meanwhile."""
