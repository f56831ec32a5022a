"""The HTTP API and the console, over the same write path and reports as the command line."""
