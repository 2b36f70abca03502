from .indices import bars as bars
from .indices import curves as curves
from .scatterplots import scatter as scatter
from .style import colors as colors
from .style import symbol as symbol
from .style import use_style as use_style
