"""Pages for past calls, drift in the CAD, and neighbours."""
