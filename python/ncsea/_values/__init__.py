"""What a shop is made of: exact numbers, clocks, checked fields and limits."""
