"""What can be known of the inputs before any work is done."""
