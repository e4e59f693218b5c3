"""`epiplan example`."""


def example() -> None:
    raise NotImplementedError
