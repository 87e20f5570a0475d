"""One interior-point iteration, shared by all phases. `path.py` has the step."""
