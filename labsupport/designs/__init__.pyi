from .base import Design as Design
from .base import Runs as Runs
