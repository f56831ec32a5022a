"""The capacity that feeds an auction: what is reduced, reserved and allocated before it."""
