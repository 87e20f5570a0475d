"""The interior method: path following with trust-region time steps."""
