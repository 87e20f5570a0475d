"""The judge of every solver's answer."""
