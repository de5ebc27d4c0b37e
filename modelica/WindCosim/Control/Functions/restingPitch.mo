within WindCosim.Control.Functions;
function restingPitch "Least pitch for a mean wind: idling below cut-in, feathered in a storm, else fine"
  input Data.Turbine data;
  input Units.Velocity wind;
  input Units.Velocity storm "Wind above which the turbine parks";
  output Units.Angle pitch;
algorithm
  pitch := if noEvent(wind > storm) then data.maxPitch
    else if noEvent(wind < data.cutInWindSpeed) then data.idlePitch else data.minPitch;
  annotation (Inline=true);
end restingPitch;
