"""What the pages that edit a draft share."""
