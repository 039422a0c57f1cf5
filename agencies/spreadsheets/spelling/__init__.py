"""One cell's text goes in and its value comes out, or the reverse: codes, plans, conditions."""
