"""Charts as marks on an SVG canvas. Floats only place the marks: every figure that is printed stays a Decimal."""
