"""Reports and documents as text, workbooks and pages."""
