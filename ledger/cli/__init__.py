"""The command line. Its modules import the ledger only inside a command, so that help starts quickly."""
