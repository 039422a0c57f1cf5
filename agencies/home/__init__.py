"""What the home page tells a person to do next."""
