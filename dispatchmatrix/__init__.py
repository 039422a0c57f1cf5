"""The site: settings, commands, and the read-only doors to approved matrices."""
