"""The settings of glibc's allocator. With another C library they are left alone."""

from warraq.support.platform import tune_malloc as tune

__all__ = ["ARENA_MAX", "MMAP_MAX", "MMAP_THRESHOLD", "TRIM_THRESHOLD", "tune"]

TRIM_THRESHOLD, MMAP_THRESHOLD, MMAP_MAX, ARENA_MAX = -1, -3, -4, -8  # as malloc.h numbers them
