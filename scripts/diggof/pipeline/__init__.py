"""What joins the steps into a run: its plan, its fingerprints, and the ownership of its files."""
