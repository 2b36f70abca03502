from .base import Design as Design
from .base import Runs as Runs
from .space_filling import criteria as criteria
from .space_filling import latin_hypercube as latin_hypercube
