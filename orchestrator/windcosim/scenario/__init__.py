"""Files and mappings turned into a validated, frozen Scenario."""

from windcosim.documents.yaml_text import dump_yaml, parse_value
from windcosim.fmi.descriptor import Descriptor
from windcosim.scenario.layout import Sites
from windcosim.scenario.scenario import Scenario
from windcosim.scenario.turbines import load_descriptor

__all__ = ["Descriptor", "Scenario", "Sites", "dump_yaml", "load_descriptor", "parse_value"]
