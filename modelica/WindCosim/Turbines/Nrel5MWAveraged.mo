within WindCosim.Turbines;
model Nrel5MWAveraged "Nrel5MW with rigid blades in one averaged wind, which runs faster"
  extends Nrel5MW(hasBlades=false);
end Nrel5MWAveraged;
