"""Statements, notices and the compliance workbook, in a form that one could send."""
