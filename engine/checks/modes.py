"""Every failure mode."""

from .block import BLOCK
from .planar import PLANAR
from .reliability import RELIABILITY
from .rock_mass import ROCK_MASS
from .rockfall import ROCKFALL
from .seam import SEAM
from .toppling import TOPPLING
from .wedge import WEDGE

#: By name, in the order of the results and of every legend.
MODES = {mode.name: mode for mode in (ROCK_MASS, PLANAR, WEDGE, TOPPLING, ROCKFALL, SEAM, BLOCK, RELIABILITY)}
