"""The class of each shipped controller."""

from windcosim_controllers.apc import Apc
from windcosim_controllers.basic import Greedy, Scheduler
from windcosim_controllers.fatigue_mpc import Dmpc, Edmpc, Smpc
from windcosim_controllers.low_rank import LowRank
from windcosim_controllers.minimax import Minimax
from windcosim_controllers.power_policy import PowerPolicy
from windcosim_controllers.preview import Preview
from windcosim_controllers.proportional import Proportional
from windcosim_controllers.ramp_mpc import RampMpc
from windcosim_controllers.reserve_mpc import ReserveMpc
from windcosim_controllers.row_derating import RowDerating
from windcosim_controllers.wake_steering import WakeSteering

__all__ = [
    "Apc",
    "Dmpc",
    "Edmpc",
    "Greedy",
    "LowRank",
    "Minimax",
    "PowerPolicy",
    "Preview",
    "Proportional",
    "RampMpc",
    "ReserveMpc",
    "RowDerating",
    "Scheduler",
    "Smpc",
    "WakeSteering",
]
