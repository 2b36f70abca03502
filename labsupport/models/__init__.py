"""The course's models. Each is called on an array of shape (n, d) and carries its ``inputs``."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
