"""One thin module for each command. It imports what it needs when it is called."""
