within WindCosim.Turbines;
model Iea15MWAveraged "Iea15MW with rigid blades in one averaged wind, which runs faster"
  extends Iea15MW(hasBlades=false);
end Iea15MWAveraged;
