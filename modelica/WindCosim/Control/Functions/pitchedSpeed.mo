within WindCosim.Control.Functions;
function pitchedSpeed "Like deratedSpeed, but low enough that any derating is held by the pitch loop"
  input Data.Turbine data;
  input Units.AngularVelocity best "Of the generator, at the optimal tip-speed ratio";
  input Units.Ratio share "The set-point, over rated power";
  output Units.AngularVelocity speed "Of the generator";
algorithm
  // The first limit: a large rotor that sheds a little power by overspeed alone swings slowly against its lagging wake.
  // The second: with no load it need not keep the speed at which torque starts, where a light wind gives it thrust.
  speed := Components.Functions.clamp(min(
      max(best, data.region2Speed)*(1 + 1.5*abs(1 - share*data.ratedPower/(data.generatorEfficiency*data.region2Gain*best*best*best))),
      (1 + 10*share)*max(best, data.torqueStartSpeed*min(0.85 + 150*share, 1))),
    share*data.ratedGeneratorSpeed, data.ratedGeneratorSpeed);
  annotation (Inline=true);
end pitchedSpeed;
