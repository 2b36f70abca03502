"""The lab (*travaux pratiques*): its questions, handout, self-check and marking."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"selfcheck": ["self_check"]}
)
