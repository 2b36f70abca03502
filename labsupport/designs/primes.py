"""Prime numbers, on which Hadamard matrices and search curves are built."""

from math import isqrt


def is_prime(n: int) -> bool:
    return n > 1 and all(n % p for p in range(2, isqrt(n) + 1))


def prime_at_most(n: int) -> int:
    return next(filter(is_prime, range(n, 1, -1)))
