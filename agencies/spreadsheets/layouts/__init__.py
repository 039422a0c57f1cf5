"""Tables go in, in any layout that people keep, and entries for the overlay come out."""
