"""The former home of these names."""

from epa_tools.run import Bound as Bound
from epa_tools.run import Progress as Progress
from epa_tools.run import Record as Record
