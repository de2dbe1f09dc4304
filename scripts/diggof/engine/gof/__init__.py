"""The gGOF statistics, their truncation and their boundaries."""
