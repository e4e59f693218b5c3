"""Venues as a question for the one planner, and the policies that its plan is tried against."""
