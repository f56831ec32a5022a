"""Points, and the power-flow models that feasibility is tested on."""
