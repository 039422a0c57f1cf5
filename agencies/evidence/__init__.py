"""Evidence for a decision: past calls replayed, drift in the CAD, and other agencies compared."""
