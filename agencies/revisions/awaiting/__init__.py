"""Who must act next."""
