"""Networks: points, power-flow models and the Simultaneous Feasibility Test."""
