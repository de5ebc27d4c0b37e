within WindCosim.Components.Functions;
function betweenRows "A column's value at a position down the rows, for schedule"
  input Real table[:, :];
  input Integer column;
  input Integer rows;
  input Real position "0 at the first row";
  output Real value;
protected
  Real x;
  Integer row;
algorithm
  x := clamp(position, 0, rows - 1);
  row := 1 + integer(min(x, rows - 2));
  value := table[row, column];
  value := value + (x - (row - 1))*(table[row + 1, column] - value);
end betweenRows;
