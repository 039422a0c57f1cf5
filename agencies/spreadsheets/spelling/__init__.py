"""What is written inside one cell: codes, plans, conditions, effects and lists."""
