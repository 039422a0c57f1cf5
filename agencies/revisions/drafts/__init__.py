"""Starting a draft, and changing what it holds."""
