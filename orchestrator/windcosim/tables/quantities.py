"""What a table may hold, and the names that its columns usually have."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Quantity:
    """Names are in lower case, without separators. Vague ones count where no clear one is found."""

    key: str
    unit: str | None
    clear_names: str
    vague_names: str = ""
    required: bool = True
    valid: tuple[float, float] = (-math.inf, math.inf)
    whole: float | None = None
    """What 100 % stands for, if the quantity may be given as a share."""

    @property
    def below_thousand(self) -> bool:
        """Whether "8,125" can only be a decimal fraction."""
        return self.valid[1] < 1000


TIME = Quantity(
    "time",
    "s",
    "time timestamp datetime dateandtime tmstamp elapsed elapsedtime simtime simulationtime "
    "unixtime epoch zeit uhrzeit zeitstempel datumzeit tid heure tiempo hora tijd",
    "t sec secs second seconds minutes hour hours utc stamp start starttime validtime indexlevel",
)
DATE = Quantity("date", None, "date datum messdatum dato fecha", required=False)
WIND_SPEED = Quantity(
    "wind_speed",
    "m/s",
    "windspeed windspeeds ws wsp wspd windspd windvelocity windvel vwind vhub uhub horwindv "
    "windvelx windgeschwindigkeit vindhastighed windsnelheid vitesseduvent velocidaddelviento",
    "speed spd wind velocity v u ff anem anemometer",
    valid=(0, 98),
)
WIND_U, WIND_V = (
    Quantity(
        f"wind_{axis}",
        "m/s",
        f"{axis} wind{axis} {axis}wind {axis}wnd {axis}grd {axis}component {axis}componentwind "
        f"{axis}windcomponent metre{axis}windcomponent {towards}wardwind",
        required=False,
        valid=(-98, 98),
    )
    for axis, towards in (("u", "east"), ("v", "north"))
)
WIND_DIRECTION = Quantity(
    "wind_direction",
    "deg",
    "winddirection winddirections wd wdir winddir winddirn horwnddir windrichtung vindretning "
    "windrichting directionduvent direcciondelviento",
    "direction dir dd vane windvane wa windangle",
    required=False,
    valid=(-360, 720),
)
TURBULENCE = Quantity(
    "turbulence_intensity", "1", "ti turbulence turbulenceintensity turbulenceintensities"
)
DEMAND = Quantity(
    "demand",
    "W",
    "demand powerdemand demandpower farmdemand powerreference powerref referencepower "
    "plantpowerreference powersetpoint activepowersetpoint setpoint pref pdem pdemand pset "
    "sollwert",
    "power activepower p load reference target leistung",
    valid=(0, math.inf),
)
# A demand in parts of something else, which `columns` and `units` know by the same key.
SIGNAL = Quantity(
    "demand",
    "1",
    "signal regulation regulationsignal regd rega regdtest regatest agc agcsignal",
    f"{DEMAND.clear_names} {DEMAND.vague_names} value",
    valid=(-1.05, 1.05),
)
FREQUENCY = Quantity(
    "frequency",
    "Hz",
    "frequency gridfrequency systemfrequency freq gridfreq fgrid frequenz netzfrequenz frequence",
    "f hz value",
    valid=(1, 98),
)
X = Quantity(
    "x",
    "m",
    "x easting eastings east utmx xutm utme utmeasting xcoord xcoordinate xpos xposition posx "
    "positionx layoutx pointx ost rechtswert",
    "longitude lon long lng xlong",
)
Y = Quantity(
    "y",
    "m",
    "y northing northings north utmy yutm utmn utmnorthing ycoord ycoordinate ypos yposition posy "
    "positiony layouty pointy nord hochwert",
    "latitude lat ylat",
)
_TURBINE_NAMES = (
    "turbine turbineid turbid turbinename turbineno turbinenumber windturbine windturbineid "
    "windturbinename wtg wtgid assetid"
)
_ANY_NAMES = "id wt label tag"
NAME = Quantity("name", None, "name turbinename", f"{_TURBINE_NAMES} {_ANY_NAMES}", required=False)
TURBINE = Quantity("turbine", None, _TURBINE_NAMES, f"name {_ANY_NAMES}", required=False)
