within WindCosim.Data;
record Iea15MW "IEA 15 MW reference turbine on a monopile, imported from NREL's ROSCO (Apache-2.0)"
  extends Turbines.Iea15MWMonopile.Data;
end Iea15MW;
