"""The one judge of every solver's answer. It shares no test with any of them."""
