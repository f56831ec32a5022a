"""What a file says about its own values, such as "UTC", "$/MWh" or "Sell". Each is understood, or refuses the file.

`vocabulary` lists the phrases, `statements` finds them in a table, and `judging` holds them against what each column
understands.
"""
