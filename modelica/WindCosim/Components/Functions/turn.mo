within WindCosim.Components.Functions;
function turn "The shorter way from one compass direction to another, clockwise, in degrees"
  input Real origin;
  input Real destination;
  output Real degrees;
algorithm
  degrees := destination - origin - 360*noEvent(floor((destination - origin)*(1/360) + 0.5));
  annotation (Inline=true);
end turn;
