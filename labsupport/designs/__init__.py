"""Where to run a model: points in the unit cube, and the base of every method's design."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
