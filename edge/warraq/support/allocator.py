"""The settings of glibc's allocator. With another C library they are left alone."""

import ctypes

TRIM_THRESHOLD, MMAP_THRESHOLD, MMAP_MAX, ARENA_MAX = -1, -3, -4, -8  # as malloc.h numbers them


def tune(settings: dict[int, int]) -> None:
    library = ctypes.CDLL(None)
    if hasattr(library, "mallopt"):
        for option, value in settings.items():
            library.mallopt(option, value)
