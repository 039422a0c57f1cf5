"""The layouts in which people keep a matrix, each read into entries for the overlay."""
