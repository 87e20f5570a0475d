"""The linear system of an interior iteration, and the forms in which it is factored."""
