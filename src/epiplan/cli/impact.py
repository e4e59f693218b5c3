"""`epiplan impact`."""


def impact() -> None:
    raise NotImplementedError
