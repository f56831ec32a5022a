"""The warm HiGHS path for the auction, which tests hold equal to the CVXPY model."""
