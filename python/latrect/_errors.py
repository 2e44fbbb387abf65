"""The package's own exceptions."""


class TooLargeError(MemoryError, ValueError):
    """An index past the library's limit: both a bad argument and a job too large."""


class DamagedStoreError(OSError):
    """A file of a store fails its checks, and could not be recomputed."""

    def __init__(self, message: str, file_name: str) -> None:
        super().__init__(message)
        self.file_name = file_name

    def __reduce__(self) -> tuple[type["DamagedStoreError"], tuple[str, str]]:
        return type(self), (str(self), self.file_name)
