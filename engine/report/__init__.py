"""What is drawn and said about stored results."""
