"""What the calculations share."""
