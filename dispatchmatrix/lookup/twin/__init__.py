"""What the server gives the browser's twin of the engine, which is in static/console/twin."""
