"""The pages on which supervisors declare contingencies, and members read about them."""
