"""The event store, the one write path, file formats, audit tools, command line and web."""
