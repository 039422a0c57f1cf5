"""A post to any admin page goes in, and is acted on once, or else kept for whoever typed it."""
