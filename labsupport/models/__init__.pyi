from .analytic import GFunction as GFunction
from .analytic import Ishigami as Ishigami
from .base import Model as Model
from .flame import Flame as Flame
from .flood import Flood as Flood
from .plume import Plume as Plume
from .wheat import Wheat as Wheat
