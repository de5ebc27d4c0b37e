model FarmControl "Shares the demand by available power, and integrates away the error that is left"
  constant Integer n = 3 "Turbines";
  parameter Real gain(unit="1/s") = 0.1 "Integral gain; 0 leaves the static law";

  input Real demand(unit="W", start=0) "Asked of the farm";
  input Real P[n](each unit="kW", each start=0) "Measured power";
  input Real Pavail[n](each unit="kW", each start=0) "Available power";
  output Real Pref[n](each unit="kW") "Set-points";

  Real correction(unit="W", start=0, fixed=true) "Added to the demand";
equation
  der(correction) = gain*(demand - 1000*sum(P));
  for i in 1:n loop
    Pref[i] = max(demand + correction, 0)/1000*Pavail[i]/max(sum(Pavail), 1);
  end for;
end FarmControl;
