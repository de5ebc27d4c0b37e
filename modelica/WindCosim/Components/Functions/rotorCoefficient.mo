within WindCosim.Components.Functions;
function rotorCoefficient "Bilinear look-up in a rotor table, continued beyond its edges"
  input Real table[:, :] "Evenly spaced tip-speed ratios down column 1 and pitches (deg) along row 1";
  input Units.Ratio tipSpeedRatio;
  input Units.Angle pitch;
  input Boolean extrapolate "Past the last row: follow its slope (for torque), or hold it (thrust)";
  output Units.Ratio coefficient;
algorithm
  // OpenModelica pays for each array read in a function, but folds these constants once inlined.
  coefficient := lookUp(table, size(table, 1), size(table, 2), table[1, 1],
    table[2, 1], table[3, 1], table[size(table, 1), 1], table[1, 2], table[1, 3], table[1, size(table, 2)],
    tipSpeedRatio, pitch, extrapolate);
  annotation (Inline=true, Documentation(info="<html>
<p>Start-up, feathering and calm leave the table, so it is continued:</p>
<ul>
<li>Below the first row and the first column, the edge is held.</li>
<li>Pitch beyond the last column lowers the angle of attack as a faster rotor would, so it is added
to the tip-speed ratio. The table's corner is the ratio at which the last column gives no torque;
that much is added at 90 degrees, where the rotor then comes to rest.</li>
<li>Beyond the last row the torque coefficient falls with the square of the ratio, so that a rotor
turning in calm air meets a drag that grows with the square of its speed.</li>
</ul>
</html>"));
end rotorCoefficient;
