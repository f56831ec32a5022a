"""The independent checks, as far as one reader's evidence allows. `table.py` lists those that run."""
