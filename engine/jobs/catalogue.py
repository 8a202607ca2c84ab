"""Every job, in the order of the list of commands."""

from .benches import BENCHES, HAZARD, ROCKFALL
from .design import CUT, DESIGN
from .facets import FACETS
from .joints import JOINTS, KINEMATIC_MAP
from .lab import LAB
from .post_peak import POST_PEAK
from .rock import CLASSIFY, STRENGTH
from .runout import RUNOUT
from .survey_dem import GRID

JOBS = (
    JOINTS,
    KINEMATIC_MAP,
    LAB,
    GRID,
    FACETS,
    CLASSIFY,
    STRENGTH,
    POST_PEAK,
    BENCHES,
    ROCKFALL,
    RUNOUT,
    HAZARD,
    CUT,
    DESIGN,
)
