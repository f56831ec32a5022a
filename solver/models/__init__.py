"""The auction, the price selection and the reduction, stated in CVXPY as the tariff states them."""
