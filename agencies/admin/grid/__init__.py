"""The Rows tab as a grid. Its scripts are in `static/agencies/grid/`."""
