"""What joins the steps into a run: its plan, its checks, its tables and its messages."""
