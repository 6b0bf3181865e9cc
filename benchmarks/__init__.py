"""Speed and memory against baselines measured in the same run. `make bench` runs them all."""
