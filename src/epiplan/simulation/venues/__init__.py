"""The hourly engine: stochastic SEIR over areas whose residents meet in venues."""
