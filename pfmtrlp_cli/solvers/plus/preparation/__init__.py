"""From the problem as written to the one that is iterated on: presolved and scaled."""
