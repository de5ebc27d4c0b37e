within WindCosim.Components.Functions;
function lookUp "The body of rotorCoefficient, given the table's sizes and axes"
  input Real table[:, :];
  input Integer rows;
  input Integer columns;
  input Real corner;
  input Real firstRatio;
  input Real secondRatio;
  input Real lastRatio;
  input Real firstPitch "In degrees, as are the next two";
  input Real secondPitch;
  input Real lastPitch;
  input Units.Ratio tipSpeedRatio;
  input Units.Angle pitch;
  input Boolean extrapolate;
  output Units.Ratio coefficient;
protected
  Real ratio "Tip-speed ratio that stands for pitch beyond the table too";
  Real x "Position down the rows, from 0";
  Real y "Position along the columns, from 0";
  Integer row;
  Integer column;
  Real rowShare;
  Real columnShare;
  Real above;
  Real below;
algorithm
  ratio := tipSpeedRatio + max(pitch*(1/Units.degree) - lastPitch, 0)*(corner/(90 - lastPitch));
  x := max((ratio - firstRatio)*(1/(secondRatio - firstRatio)), 0);
  y := clamp((pitch*(1/Units.degree) - firstPitch)*(1/(secondPitch - firstPitch)), 0, columns - 2);
  row := 2 + integer(min(x, rows - 3));
  column := 2 + integer(min(y, columns - 3));
  rowShare := x - (row - 2);
  columnShare := y - (column - 2);
  if rowShare > 1 then
    rowShare := if extrapolate then 1 + (rowShare - 1)*ratio/lastRatio else 1;
  end if;
  above := table[row, column];
  above := above + columnShare*(table[row, column + 1] - above);
  below := table[row + 1, column];
  below := below + columnShare*(table[row + 1, column + 1] - below);
  coefficient := above + rowShare*(below - above);
end lookUp;
