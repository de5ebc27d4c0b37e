within WindCosim.Components.Functions;
function schedule "Linear look-up in a table, held beyond its ends"
  input Real table[:, :] "Evenly spaced arguments down column 1";
  input Integer column;
  input Real argument;
  output Real value;
protected
  Real x "Position down the rows, from 0";
  Integer row;
algorithm
  x := clamp((argument - table[1, 1])*((size(table, 1) - 1)/(table[size(table, 1), 1] - table[1, 1])), 0, size(table, 1) - 1);
  row := 1 + integer(min(x, size(table, 1) - 2));
  value := table[row, column];
  value := value + (x - (row - 1))*(table[row + 1, column] - value);
end schedule;
