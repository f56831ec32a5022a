"""Recording from the console: a form, then a preview, then a receipt."""
