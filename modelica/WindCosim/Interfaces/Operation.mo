within WindCosim.Interfaces;
partial model Operation "The signals of a turbine that can be stopped"
  RealInput stop(unit="1", start=0) "1 feathers the blades in good order; 0 starts the turbine again"
    annotation (Placement(transformation(extent={{-120,-90},{-100,-70}})));
  RealInput trip(unit="1", start=0) "1 drops the generator at once, and feathers as fast as can be"
    annotation (Placement(transformation(extent={{-120,-108},{-100,-88}})));
  RealOutput running(unit="1") "1, or 0 while stopped, parked or becalmed"
    annotation (Placement(transformation(extent={{120,86},{130,96}})));
  RealOutput estimated_available_power(unit="W") "The available power at the estimated wind"
    annotation (Placement(transformation(extent={{120,72},{130,82}})));
end Operation;
