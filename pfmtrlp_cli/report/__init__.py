"""Results for people: terminal tables, exports and plots."""
