"""Wake models, a file each. `dispatch` is the only place that tells them apart."""
