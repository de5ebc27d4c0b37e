within WindCosim.Turbines;
model Nrel5MWDirectAveraged "Nrel5MWDirect with rigid blades in one averaged wind, which runs faster"
  extends Nrel5MWDirect(hasBlades=false);
end Nrel5MWDirectAveraged;
