"""Who may see which part of which event. The service and evidence both ask here."""
