model FanCooled "The 5 MW turbine, with a cooling fan from the standard library on its fast shaft"
  extends WindCosim.Turbines.Nrel5MW;
  WindCosimAdapters.ShaftToFlange adapter;
  Modelica.Mechanics.Rotational.Sources.QuadraticSpeedDependentTorque fan(
    tau_nominal=-400, w_nominal=122.9);
  output Real fan_power(unit="W") = adapter.shaft.torque*adapter.shaft.speed;
equation
  connect(drivetrain.fast, adapter.shaft);
  connect(adapter.flange, fan.flange);
end FanCooled;
