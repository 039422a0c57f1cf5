"""The two pages that make an account from a one-time link: set-up, and an invitation."""
