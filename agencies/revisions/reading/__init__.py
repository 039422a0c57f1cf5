"""Who has read the revisions that were approved."""
