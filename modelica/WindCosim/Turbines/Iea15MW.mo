within WindCosim.Turbines;
model Iea15MW "IEA 15 MW direct-drive turbine with ROSCO's settings, following a power set-point"
  extends Iea15MWMonopile.Turbine;
end Iea15MW;
